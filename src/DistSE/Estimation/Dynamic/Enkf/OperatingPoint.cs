using System.Numerics;
using DistSE.Grid;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// The power flow of a state by Newton's method. Its factored Jacobian then serves every member and every sensitivity,
/// which is why the filter does not use the general <see cref="PowerFlow"/>.
/// </summary>
internal sealed class OperatingPoint
{
    private const int MostIterations = 25;
    private const double TolerancePu = 1e-6;
    private const int HoppingIterations = 8;
    private const double HoppingPu = 1e-3;
    private const double CollapsedPu = 0.5;

    // Makes a section without any ground factorable; the solution does not depend on it.
    private const double DiagonalGuard = 1e-14;

    private readonly StateLayout _layout;
    private readonly LiveAdmittance _admittance;
    private readonly (VoltageResponse Response, double BaseVolts)[] _legModels;
    private readonly (int Forward, int Backward)[] _legSlots;
    private readonly Complex[] _legVa;
    private readonly Complex[] _step;
    private readonly double[] _perBaseVoltSquared;

    public OperatingPoint(StateLayout layout, Topology topology)
    {
        (_layout, Topology) = (layout, topology);
        var network = layout.Network;
        _admittance = new LiveAdmittance(topology, layout.TapBranches);
        Jacobian = new BlockLu(_admittance.Pattern);
        _legModels = [.. network.Injections.SelectMany(injection => injection.Legs, (injection, leg) => (injection.Response, leg.BaseVolts))];
        _legSlots = [.. network.LegNodes.Select(leg => leg.From == Node.Ground || leg.To == Node.Ground
            ? (-1, -1)
            : (_admittance.Pattern.Slot(leg.From, leg.To), _admittance.Pattern.Slot(leg.To, leg.From)))];
        _legVa = new Complex[_legModels.Length];
        _step = new Complex[network.Nodes.Length];
        _perBaseVoltSquared = [.. Enumerable.Range(0, network.Nodes.Length).Select(node => 1 / network.BaseVolts(node).Squared())];
        Phasors = new Complex[network.PhasorCount];
        LegSlopes = new LegSlope[_legModels.Length];
        Sources = new SourceLegs(layout);
    }

    public Topology Topology { get; }

    /// <summary>The solution, and the start of the next solve.</summary>
    public Complex[] Phasors { get; }

    /// <summary>Of the currents that leave each node, by the node voltages.</summary>
    public BlockLu Jacobian { get; }

    public EliminationPattern Pattern => _admittance.Pattern;

    public LegSlope[] LegSlopes { get; }

    public SourceLegs Sources { get; }

    private Network Network => _layout.Network;

    /// <param name="isNearLast">Whether the last Jacobian may serve, for as long as it converges well.</param>
    public bool TrySolve(State state, bool isNearLast = false)
    {
        Load(state);
        if (Iterate(isNearLast))
        {
            return true;
        }

        Array.Clear(Phasors);
        return Iterate(isNearLast: false);
    }

    /// <summary>Whether a live load stands at a voltage that no grid in service has.</summary>
    public bool HasCollapsed() =>
        Enumerable.Range(0, _legModels.Length).Any(leg => IsLegLive(leg) && Complex.Abs(LegVolts(leg)) < CollapsedPu * _legModels[leg].BaseVolts);

    public bool IsLive(int node) => node != Node.Ground && Topology.Energized[node];

    /// <summary>Whether a leg has a live end and no dead one.</summary>
    public bool IsLegLive(int leg)
    {
        var (from, to) = Network.LegNodes[leg];
        return from != to && (from == Node.Ground || Topology.Energized[from]) && (to == Node.Ground || Topology.Energized[to]);
    }

    private void Load(State state)
    {
        for (var tap = 0; tap < _layout.TapBranches.Length; tap++)
        {
            var branch = _layout.TapBranches[tap];
            Topology[branch] = Topology[branch] with { TapSteps = state.Parameters[_layout.FirstTap + tap] };
        }

        _admittance.Refresh();
        Sources.Load(state);
        Array.Clear(_legVa);
        for (var index = 0; index < _layout.Units.Length; index++)
        {
            var unit = _layout.Units[index];
            foreach (ref var va in _legVa.AsSpan(unit.FirstLeg, unit.LegCount))
            {
                va += state.Va(index).Times(1.0 / unit.LegCount);
            }
        }
    }

    private bool Iterate(bool isNearLast)
    {
        var (needsJacobian, lastStepPu) = (!isNearLast, double.PositiveInfinity);
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            if (needsJacobian && !TryFactor())
            {
                return false;
            }

            var stepPu = Step();
            if (!double.IsFinite(stepPu) || stepPu > 10)
            {
                return false;
            }

            // Steps shrink by a steady ratio, which tells the size of the next. A load model that jumps at the edge of its band can keep them hopping across it.
            var leftPu = iteration == 0 ? stepPu : stepPu * Math.Min(1, 2 * stepPu / lastStepPu);
            if (leftPu < TolerancePu || (iteration >= HoppingIterations && stepPu < HoppingPu))
            {
                UpdateLegCurrents();
                Sources.UpdateCurrents(Phasors);
                return true;
            }

            (needsJacobian, lastStepPu) = (stepPu > 5e-3 || stepPu > 0.2 * lastStepPu, stepPu);
        }

        return false;
    }

    private double Step()
    {
        var nodeCount = _step.Length;
        UpdateLegCurrents();
        _admittance.Multiply(Phasors, _step);
        for (var leg = 0; leg < Network.LegNodes.Length; leg++)
        {
            var amps = leg < _legVa.Length ? Phasors[nodeCount + leg] : -Sources.NortonAmps[leg - _legVa.Length];
            var (from, to) = Network.LegNodes[leg];
            if (from != Node.Ground)
            {
                _step[from] += amps;
            }

            if (to != Node.Ground)
            {
                _step[to] -= amps;
            }
        }

        Jacobian.Solve(_step);
        var (largest, isLive) = (0.0, Topology.Energized);
        for (var node = 0; node < nodeCount; node++)
        {
            var step = _step[node];
            Phasors[node] = isLive[node] ? Phasors[node] - step : Complex.Zero;
            largest = Math.Max(largest, step.SquaredMagnitude() * _perBaseVoltSquared[node]);
        }

        return Math.Sqrt(largest);
    }

    private Complex LegVolts(int leg) => IsLegLive(leg) ? ResultLayout.Across(Phasors, Network.LegNodes[leg].From, Network.LegNodes[leg].To) : Complex.Zero;

    private void UpdateLegCurrents()
    {
        for (var leg = 0; leg < _legVa.Length; leg++)
        {
            Phasors[_step.Length + leg] = LegSlope.Amps(_legModels[leg].Response, _legModels[leg].BaseVolts, _legVa[leg], LegVolts(leg));
        }
    }

    private bool TryFactor()
    {
        var values = Jacobian.Values;
        for (var slot = 0; slot < values.Length; slot++)
        {
            values[slot] = Block2.Of(_admittance.Siemens[slot].Times(slot < _step.Length ? 1 + DiagonalGuard : 1));
        }

        for (var leg = 0; leg < _legVa.Length; leg++)
        {
            LegSlopes[leg] = LegSlope.At(_legModels[leg].Response, _legModels[leg].BaseVolts, _legVa[leg], LegVolts(leg));
            var slope = LegSlopes[leg].ByVoltage;
            var (from, to) = Network.LegNodes[leg];
            Add(from, slope);
            Add(to, slope);
            Add(_legSlots[leg].Forward, slope * -1);
            Add(_legSlots[leg].Backward, slope * -1);
        }

        return Jacobian.TryFactor();

        void Add(int slot, Block2 block)
        {
            if (slot >= 0)
            {
                values[slot] += block;
            }
        }
    }
}
