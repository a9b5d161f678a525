using System.Numerics;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>The gradient of a value, by node voltages and by what acts on it without passing through them.</summary>
internal sealed class SplitGradient
{
    public List<GradientTerm> Nodes { get; } = [];

    public List<(int Power, double Slope)> Powers { get; } = [];

    public List<(int Parameter, double Slope)> Parameters { get; } = [];
}

/// <summary>The network around its operating point: what small changes of the state do to it.</summary>
internal sealed class Linearization(StateLayout layout, OperatingPoint point)
{
    private const double TapProbeSteps = 0.005;

    private readonly List<(int Parameter, int Node, Complex Amps)> _parameterAmps = [];
    private readonly (BranchState State, Complex[,]? PerStep)[] _tapSlopes = new (BranchState, Complex[,]?)[layout.TapBranches.Length];
    private readonly Complex[][] _tapAmps = [.. layout.TapBranches.Select(branch => new Complex[layout.Network.Branches[branch].ConductorNodes().Length])];
    private readonly int[][] _tapNodes = [.. layout.TapBranches.Select(branch => layout.Network.Branches[branch].ConductorNodes())];
    private readonly bool[] _hasParameter = new bool[layout.Network.Nodes.Length];
    private readonly PowerCoupling _powers = new(layout, point);
    private readonly SplitGradient _split = new();

    private Network Network => layout.Network;

    /// <summary>Room for a value at every node, in many lanes.</summary>
    public SparseLanes NewNodeLanes(Workspace workspace) => new(Network.Nodes.Length, workspace.NewMatrix());

    /// <summary>Follows the operating point.</summary>
    public void Refresh()
    {
        _parameterAmps.Clear();
        for (var parameter = 0; parameter < layout.FirstTap; parameter++)
        {
            for (var leg = 0; leg < point.Sources.Count; leg++)
            {
                var (from, to) = Network.LegNodes[point.Sources.FirstLeg + leg];
                var amps = point.Sources.AmpsBy(leg, parameter);
                Record(parameter, from, amps);
                Record(parameter, to, -amps);
            }
        }

        for (var tap = 0; tap < _tapAmps.Length; tap++)
        {
            var (perStep, nodes) = (TapSlope(tap), _tapNodes[tap]);
            for (var row = 0; row < nodes.Length; row++)
            {
                _tapAmps[tap][row] = Complex.Zero;
                for (var column = 0; column < nodes.Length; column++)
                {
                    _tapAmps[tap][row] += perStep[row, column] * ResultLayout.Across(point.Phasors, nodes[column], Node.Ground);
                }

                Record(layout.FirstTap + tap, nodes[row], _tapAmps[tap][row]);
            }
        }
    }

    /// <summary>The change in a conductor's current for each step of a tap, with the node voltages held.</summary>
    public Complex TapAmps(int tap, int conductor) => _tapAmps[tap][conductor];

    /// <summary>Replaces the leg currents in a gradient by what they depend on. The result is reused by the next call.</summary>
    /// <param name="currentFactors">For a sensor on a branch, the value's factor on the current at each of its nodes.</param>
    public SplitGradient Split(List<GradientTerm> gradient, SensorSite site, ReadOnlySpan<Complex> currentFactors)
    {
        _split.Nodes.Clear();
        _split.Powers.Clear();
        _split.Parameters.Clear();
        foreach (var (index, weight) in gradient)
        {
            var leg = index - Network.Nodes.Length;
            if (leg < 0)
            {
                AddAcross((index, Node.Ground), weight);
            }
            else if (leg < point.Sources.FirstLeg)
            {
                SplitInjectionLeg(leg, weight);
            }
            else
            {
                SplitSourceLeg(leg - point.Sources.FirstLeg, weight);
            }
        }

        if (site.Kind == SiteKind.Branch && layout.TapOf[site.Index] is var tap and >= 0)
        {
            var first = Network.Branches[site.Index].Terminals.Take(site.Terminal).Sum(terminal => terminal.Nodes.Length);
            for (var k = 0; k < currentFactors.Length; k++)
            {
                _split.Parameters.Add((layout.FirstTap + tap, (currentFactors[k] * _tapAmps[tap][Array.IndexOf(_tapNodes[tap], site.Nodes[k], first)]).Real));
            }
        }

        return _split;
    }

    /// <summary>The node voltages that follow from changes of the powers and parameters, in every lane.</summary>
    public void Propagate(Matrix powers, Matrix parameters, SparseLanes volts)
    {
        volts.Reset(powers.Columns);
        foreach (var node in point.Pattern.Order)
        {
            _powers.Feed(node, volts, powers);
        }

        foreach (var (parameter, node, amps) in _parameterAmps)
        {
            Lanes.AddScaled(volts.Real(node), -amps.Real, parameters.Lanes(parameter));
            Lanes.AddScaled(volts.Imaginary(node), -amps.Imaginary, parameters.Lanes(parameter));
        }

        point.Jacobian.Solve(volts);
    }

    /// <summary>Adds to the sensitivities what passes through the network, from each lane's gradient by the node voltages.</summary>
    public void PullBack(SparseLanes nodeGradients, Matrix byPower, Matrix byParameter) => point.Jacobian.SolveTransposed(nodeGradients, (node, byAmps) =>
    {
        _powers.Collect(node, byAmps, byPower);
        for (var index = 0; _hasParameter[node] && index < _parameterAmps.Count; index++)
        {
            if (_parameterAmps[index] is var (parameter, at, amps) && at == node)
            {
                Lanes.AddScaled(byParameter.Lanes(parameter), -amps.Real, byAmps);
                Lanes.AddScaled(byParameter.Lanes(parameter), -amps.Imaginary, byAmps[byParameter.Stride..]);
            }
        }
    });

    private Complex[,] TapSlope(int tap)
    {
        var state = point.Topology[layout.TapBranches[tap]];
        if (_tapSlopes[tap].PerStep is { } known && _tapSlopes[tap].State == state)
        {
            return known;
        }

        // A wide probe would leave a stiff regulator's slope with a remainder that acts like a shunt.
        var branch = Network.Branches[layout.TapBranches[tap]];
        var above = branch.Admittance(state with { TapSteps = state.TapSteps + TapProbeSteps });
        var below = branch.Admittance(state with { TapSteps = state.TapSteps - TapProbeSteps });
        var slope = new Complex[above.GetLength(0), above.GetLength(0)];
        for (var entry = 0; entry < slope.Length; entry++)
        {
            var (row, column) = Math.DivRem(entry, slope.GetLength(0));
            slope[row, column] = (above[row, column] - below[row, column]) / (2 * TapProbeSteps);
        }

        _tapSlopes[tap] = (state, slope);
        return slope;
    }

    private void Record(int parameter, int node, Complex amps)
    {
        if (point.IsLive(node) && amps != Complex.Zero)
        {
            _parameterAmps.Add((parameter, node, amps));
            _hasParameter[node] = true;
        }
    }

    private void SplitInjectionLeg(int leg, Complex weight)
    {
        // Re(w z) is the dot product of conj(w) and z as pairs of reals.
        var slope = point.LegSlopes[leg];
        AddAcross(Network.LegNodes[leg], Complex.Conjugate(slope.ByVoltage.Transposed * Complex.Conjugate(weight)));
        var byPower = slope.ByPower.Transposed * Complex.Conjugate(weight);
        foreach (var unit in layout.UnitsOfLeg[leg])
        {
            _split.Powers.Add((2 * unit, byPower.Real / layout.Units[unit].LegCount));
            _split.Powers.Add((2 * unit + 1, byPower.Imaginary / layout.Units[unit].LegCount));
        }
    }

    private void SplitSourceLeg(int leg, Complex weight)
    {
        for (var other = 0; other < point.Sources.Count; other++)
        {
            AddAcross(Network.LegNodes[point.Sources.FirstLeg + other], weight * point.Sources.Siemens[leg, other]);
        }

        for (var parameter = 0; parameter < layout.FirstTap; parameter++)
        {
            _split.Parameters.Add((parameter, (weight * point.Sources.AmpsBy(leg, parameter)).Real));
        }
    }

    private void AddAcross((int From, int To) nodes, Complex weight)
    {
        if (point.IsLive(nodes.From))
        {
            _split.Nodes.Add(new GradientTerm(nodes.From, weight));
        }

        if (point.IsLive(nodes.To))
        {
            _split.Nodes.Add(new GradientTerm(nodes.To, -weight));
        }
    }
}
