using System.Numerics;
using DistSE.Grid;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>Takes the members through the network, in one solve, and reads every result's sigma off them.</summary>
internal sealed class Spread(FilterCore core)
{
    private readonly ResultLayout _results = ResultLayout.Of(core.Layout.Network);
    private readonly Matrix _powers = core.Workspace.NewMatrix();
    private readonly SparseLanes _volts = core.Linearization.NewNodeLanes(core.Workspace);
    private readonly Matrix _pair = new(2, core.Ensemble.Members);

    private Span<double> Pair => Block2.Pair(_pair, 0);

    public Uncertainty Measure()
    {
        var layout = core.Layout;
        _powers.Reshape(layout.PowerCount, core.Ensemble.Members);
        Lanes.Combine(_powers.Lanes(0, _powers.Rows), 1, core.Ensemble.Level.Lanes(0, _powers.Rows), 1, core.Ensemble.Fast.Lanes(0, _powers.Rows));
        core.Linearization.Propagate(_powers, core.Ensemble.Parameters, _volts);
        var sigma = new Uncertainty(
            new double[_results.Voltages.Length], new double[_results.Voltages.Length], new double[_results.Flows.Length], new Complex[layout.Network.Injections.Length]);
        for (var row = 0; row < _results.Voltages.Length; row++)
        {
            (sigma.MagnitudePu[row], sigma.AngleRad[row]) = VoltageSigma(_results.Voltages[row]);
        }

        for (var row = 0; row < _results.Flows.Length; row++)
        {
            sigma.CurrentAmps[row] = CurrentSigma(_results.Flows[row]);
        }

        for (var unit = 0; unit < layout.Units.Length;)
        {
            sigma.LoadVa[layout.Units[unit].Injection] = LoadSigma(ref unit);
        }

        return sigma;
    }

    /// <summary>Of any value, after <see cref="Measure"/>.</summary>
    public double SigmaOf(SplitGradient gradient)
    {
        var sum = _pair.Lanes(0);
        sum.Clear();
        foreach (var (node, weight) in gradient.Nodes)
        {
            Lanes.AddScaled(sum, weight.Real, _volts.Real(node));
            Lanes.AddScaled(sum, -weight.Imaginary, _volts.Imaginary(node));
        }

        foreach (var (power, slope) in gradient.Powers)
        {
            Lanes.AddScaled(sum, slope, _powers.Lanes(power));
        }

        foreach (var (parameter, slope) in gradient.Parameters)
        {
            Lanes.AddScaled(sum, slope, core.Ensemble.Parameters.Lanes(parameter));
        }

        return Math.Sqrt(Lanes.MeanSquare(sum));
    }

    /// <summary>The members' variances along a phasor and across it.</summary>
    private static (double Along, double Across) Variances(Span<double> pair, Complex phasor)
    {
        Span<double> real = pair[..(pair.Length / 2)], imaginary = pair[(pair.Length / 2)..];
        var (xx, xy, yy) = (Lanes.MeanSquare(real), Lanes.MeanProduct(real, imaginary), Lanes.MeanSquare(imaginary));
        var (x, y) = (phasor.Real, phasor.Imaginary);
        var along = x * x + y * y > 0 ? Math.Max(0, (x * x * xx + 2 * x * y * xy + y * y * yy) / (x * x + y * y)) : 0;
        return (along, Math.Max(0, xx + yy - along));
    }

    private (double MagnitudePu, double AngleRad) VoltageSigma(VoltageRow row)
    {
        var volts = row.Evaluate(core.Point.Phasors);
        if (volts == Complex.Zero)
        {
            return (0, 0);
        }

        var members = _volts[row.Node];
        if (row.Reference != Node.Ground)
        {
            Lanes.Combine(Pair, 1, members, -1, _volts[row.Reference]);
            members = Pair;
        }

        var (along, across) = Variances(members, volts);
        return (Math.Sqrt(along) / row.BaseVolts, Math.Min(Math.PI, Math.Sqrt(across / (volts.Real * volts.Real + volts.Imaginary * volts.Imaginary))));
    }

    private double CurrentSigma(FlowRow row)
    {
        var admittance = core.Point.Topology.Admittance(row.Branch);
        Pair.Clear();
        for (var column = 0; column < row.BranchNodes.Length; column++)
        {
            if (row.BranchNodes[column] != Node.Ground && admittance[row.Conductor, column] != Complex.Zero)
            {
                Block2.Of(admittance[row.Conductor, column]).AddTo(Pair, _volts[row.BranchNodes[column]]);
            }
        }

        if (core.Layout.Network.Branches[row.Branch].Tap is not null && Array.BinarySearch(core.Layout.TapBranches, row.Branch) is var tap and >= 0)
        {
            var perStep = core.Linearization.TapAmps(tap, row.Conductor);
            var steps = core.Ensemble.Parameters.Lanes(core.Layout.FirstTap + tap);
            Lanes.AddScaled(_pair.Lanes(0), perStep.Real, steps);
            Lanes.AddScaled(_pair.Lanes(1), perStep.Imaginary, steps);
        }

        // Near zero, an error across the phasor shows in its magnitude too.
        var amps = row.Evaluate(core.Point.Topology, core.Point.Phasors);
        var (along, across) = Variances(Pair, amps);
        return Math.Sqrt(along + (across > 0 ? across * across / (across + 2 * (amps.Real * amps.Real + amps.Imaginary * amps.Imaginary)) : 0));
    }

    /// <summary>Of the injection whose units begin at this one; moves on past them.</summary>
    private Complex LoadSigma(ref int unit)
    {
        var units = core.Layout.Units;
        Pair.Clear();
        for (var injection = units[unit].Injection; unit < units.Length && units[unit].Injection == injection; unit++)
        {
            var (active, reactive) = core.Point.LegSlopes[units[unit].FirstLeg].Factors;
            new Block2(active, 0, 0, reactive).AddTo(Pair, Block2.Pair(_powers, unit));
        }

        return new Complex(Math.Sqrt(Lanes.MeanSquare(_pair.Lanes(0))), Math.Sqrt(Lanes.MeanSquare(_pair.Lanes(1))));
    }
}
