using System.Numerics;
using DistSE.Grid;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>Takes the members through the network, in one solve, and reads every result's sigma off them.</summary>
internal sealed class Spread(FilterCore core)
{
    private readonly ResultLayout _results = ResultLayout.Of(core.Layout.Network);
    private readonly SparseLanes _volts = core.Linearization.NewNodeLanes(core.Workspace);
    private readonly Matrix _pair = new(2, core.Ensemble.Members);

    /// <summary>The members' levels plus their fast parts, after <see cref="Measure"/>.</summary>
    public Matrix Powers { get; } = core.Workspace.NewMatrix();

    private Span<double> Pair => Block2.Pair(_pair, 0);

    public Uncertainty Measure()
    {
        var (layout, ensemble) = (core.Layout, core.Ensemble);
        var sigma = new Uncertainty(
            new double[_results.Voltages.Length], new double[_results.Voltages.Length], new double[_results.Flows.Length], new Complex[layout.Network.Injections.Length]);
        Powers.Reshape(layout.PowerCount, ensemble.Members);
        Lanes.Combine(Powers.Lanes(0, Powers.Rows), 1, ensemble.Level.Lanes(0, Powers.Rows), 1, ensemble.Fast.Lanes(0, Powers.Rows));
        for (var unit = 0; unit < layout.Units.Length;)
        {
            sigma.LoadVa[layout.Units[unit].Injection] = LoadSigma(ref unit);
        }

        core.Linearization.Propagate(Powers, ensemble.Parameters, _volts);
        for (var row = 0; row < _results.Voltages.Length; row++)
        {
            (sigma.MagnitudePu[row], sigma.AngleRad[row]) = VoltageSigma(_results.Voltages[row]);
        }

        for (var row = 0; row < _results.Flows.Length; row++)
        {
            sigma.CurrentAmps[row] = CurrentSigma(_results.Flows[row]);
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
            Lanes.AddScaled(sum, slope, Powers.Lanes(power));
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
        var magnitude = Math.Sqrt(phasor.SquaredMagnitude());
        return magnitude > 0 ? Lanes.MeanSquares(pair, Complex.Conjugate(phasor).Times(1 / magnitude)) : (0, 2 * Lanes.MeanSquare(pair));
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
        return (Math.Sqrt(along) / row.BaseVolts, Math.Min(Math.PI, Math.Sqrt(across / volts.SquaredMagnitude())));
    }

    private double CurrentSigma(FlowRow row)
    {
        var admittance = core.Point.Topology.Admittance(row.Branch);
        var amps = Complex.Zero;
        Lanes.Clear(Pair);
        for (var column = 0; column < row.BranchNodes.Length; column++)
        {
            var (node, siemens) = (row.BranchNodes[column], admittance[row.Conductor, column]);
            if (node != Node.Ground && siemens != Complex.Zero)
            {
                amps += siemens * core.Point.Phasors[node];
                Block2.Of(siemens).AddTo(Pair, _volts[node]);
            }
        }

        if (core.Layout.TapOf[row.Branch] is var tap and >= 0)
        {
            var perStep = core.Linearization.TapAmps(tap, row.Conductor);
            var steps = core.Ensemble.Parameters.Lanes(core.Layout.FirstTap + tap);
            Lanes.AddScaled(_pair.Lanes(0), perStep.Real, steps);
            Lanes.AddScaled(_pair.Lanes(1), perStep.Imaginary, steps);
        }

        // Near zero, an error across the phasor shows in its magnitude too.
        var (along, across) = Variances(Pair, amps);
        return Math.Sqrt(along + (across > 0 ? across * across / (across + 2 * amps.SquaredMagnitude()) : 0));
    }

    /// <summary>Of the injection whose units begin at this one; moves on past them.</summary>
    private Complex LoadSigma(ref int unit)
    {
        var units = core.Layout.Units;
        Lanes.Clear(Pair);
        for (var injection = units[unit].Injection; unit < units.Length && units[unit].Injection == injection; unit++)
        {
            var (active, reactive) = core.Point.LegSlopes[units[unit].FirstLeg].Factors;
            new Block2(active, 0, 0, reactive).AddTo(Pair, Block2.Pair(Powers, unit));
        }

        var variances = Lanes.MeanSquares(Pair, Complex.One);
        return new Complex(Math.Sqrt(variances.Real), Math.Sqrt(variances.Imaginary));
    }
}
