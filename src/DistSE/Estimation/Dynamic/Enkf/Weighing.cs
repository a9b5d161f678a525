using System.Numerics.Tensors;
using DistSE.Estimation.Screening;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// Weighs a window's readings against the forecast, around the present operating point: linearises, screens, and finds
/// the weights S⁻¹ ν of the readings that remain. It changes nothing in the filter, so it can be tried again.
/// </summary>
internal sealed class Weighing
{
    // So far out that it would swamp the arithmetic of the screening.
    private const double AbsurdSigmas = 1e5;

    private readonly FilterCore _core;
    private readonly InnovationCovariance _innovation;
    private readonly JumpCatalog _catalog;
    private readonly Surprise _surprise;
    private readonly Matrix _effectsByJump;

    public Weighing(FilterCore core, InnovationCovariance innovation, JumpCatalog catalog)
    {
        (_core, _innovation, _catalog) = (core, innovation, catalog);
        _surprise = new Surprise(core.Workspace);
        _effectsByJump = core.Workspace.NewMatrix();
        Weights = new InnovationWeights(core.Workspace, innovation);
        Fits = new CutFits(core.Workspace, _surprise);
    }

    public InnovationWeights Weights { get; }

    /// <summary>Fits changes to the innovations as they stood before the screening; usable only when something surprised.</summary>
    public CutFits Fits { get; }

    public Explanation Explanation { get; private set; } = new([], 0);

    /// <summary>−2 ln of the readings' likelihood, up to a constant, with the tolls of what had to be explained.</summary>
    public double Cost { get; private set; }

    private LoadGroups Groups => _core.Covariance.Groups;

    /// <summary>A row's change for a change of the grouped state.</summary>
    public double Effect(List<Row> rows, int row, ReadOnlySpan<double> change) =>
        TensorPrimitives.Dot(_innovation.Jacobian.Row(row), change[..Groups.SeenCount])
        + (_innovation.BiasState(rows[row]) is var bias and >= 0 ? rows[row].BiasSigma * change[bias] : 0);

    /// <summary>A jump's direction in the grouped state.</summary>
    public double[] Direction(FoundJump found)
    {
        var direction = new double[Groups.StateCount];
        foreach (var (state, weight) in found.Jump.Direction)
        {
            direction[state] = weight;
            if (state < Groups.LevelCount && found.IsLasting)
            {
                direction[Groups.FirstLevel + state] = weight;
            }
        }

        return direction;
    }

    /// <summary>What a jump of size 1 does to each row.</summary>
    public double[] Effects(FoundJump found)
    {
        var effects = new double[_core.Sensitivity.Grouped.Columns];
        foreach (var (state, weight) in found.Jump.Direction)
        {
            TensorPrimitives.MultiplyAddEstimate(_core.Sensitivity.Grouped.Row(state), weight, effects, effects);
        }

        Array.Clear(effects, 0, found.Cut);
        return effects;
    }

    /// <param name="state">That of the operating point.</param>
    /// <param name="change">How far that lies from the forecast, in the grouped state.</param>
    public bool TryWeigh(List<Row> rows, State state, ReadOnlySpan<double> change)
    {
        _innovation.Build(rows);
        Weights.Reset(rows.Count);
        var hasMoved = change.ContainsAnyExcept(0);
        var absurd = 0;
        for (var row = 0; row < rows.Count; row++)
        {
            var miss = Weights.Innovations[row] = _core.Readings.Miss(rows[row], rows[row].Predicted) + (hasMoved ? Effect(rows, row, change) : 0);
            var isAbsurd = !rows[row].IsWithheld && !(Math.Abs(miss) < AbsurdSigmas * Math.Sqrt(_innovation.Values[row, row]));
            rows[row].Verdict = isAbsurd ? Verdict.Wrong : Verdict.Accepted;
            absurd += isAbsurd ? 1 : 0;
        }

        if (!Weights.TrySolve(rows))
        {
            return false;
        }

        Explanation = IsSurprising(rows) ? Explain(rows, state) : new Explanation([], Weights.ChiSquare);
        Cost = Explanation.Cost + absurd * Tolls.Step(double.MaxValue);
        for (var row = 0; row < rows.Count; row++)
        {
            Cost += rows[row].IsUsed ? Math.Log(Weights.Factor.Pivot(row) / rows[row].Variance) : 0;
        }

        if (Explanation.Causes.Count == 0)
        {
            return true;
        }

        Apply(rows);
        return Weights.TrySolve(rows);
    }

    private bool IsSurprising(List<Row> rows)
    {
        Span<double> scores = Weights.Values, information = Weights.RowInformation;
        for (var row = 0; row < rows.Count; row++)
        {
            if (scores[row] * scores[row] > (rows[row].Strikes >= Tolls.KnownStrikes ? Tolls.KnownOffender : Tolls.Least) * information[row])
            {
                return true;
            }
        }

        scores = Weights.StateScores;
        information = Weights.StateInformation;
        for (var state = 0; state < scores.Length; state++)
        {
            if (scores[state] * scores[state] > Tolls.Least * information[state])
            {
                return true;
            }
        }

        return Weights.ChiSquare > rows.Count + Tolls.Least + 4 * Math.Sqrt(2.0 * rows.Count);
    }

    private Explanation Explain(List<Row> rows, State state)
    {
        var jumps = _catalog.List(rows, state);
        _effectsByJump.Reset(jumps.Count, rows.Count);
        foreach (var (column, jump) in jumps.Index())
        {
            foreach (var (index, weight) in jump.Direction)
            {
                Lanes.AddScaled(_effectsByJump.Lanes(column), weight, _core.Sensitivity.Grouped.Lanes(index));
            }
        }

        Fits.Directions.CopyTransposed(_effectsByJump);
        for (var row = 0; row < rows.Count; row++)
        {
            if (!rows[row].IsUsed)
            {
                Fits.Directions.Lanes(row).Clear();
            }
        }

        _surprise.Load(Weights.Whitener, Weights.Innovations, Weights.Values);
        Fits.Load(rows);
        return new Explainer(rows, _surprise, Fits) { Jumps = jumps, Clocks = Clocks(rows) }.Explain();
    }

    /// <summary>For each PMU with several angles in use, what turning its clock does to each row.</summary>
    private List<double[]> Clocks(List<Row> rows)
    {
        var feeder = _core.Layout.Feeder;
        var clocks = new List<double[]>();
        var angles = Enumerable.Range(0, rows.Count).Where(row => rows[row].IsUsed && feeder.Sensors[rows[row].Sensor].IsAngle);
        foreach (var pmu in angles.GroupBy(row => Instruments.Of(feeder, rows[row].Sensor)).Where(pmu => pmu.Count() > 1))
        {
            clocks.Add(new double[rows.Count]);
            foreach (var row in pmu)
            {
                clocks[^1][row] = _core.Readings.RotationSlope(rows[row]);
            }
        }

        return clocks;
    }

    private void Apply(List<Row> rows)
    {
        foreach (var found in Explanation.Jumps)
        {
            _innovation.AddJump(found.Variance, Effects(found), Direction(found));
        }

        foreach (var cause in Explanation.Causes)
        {
            Array.ForEach(cause.Rows, row => rows[row].Verdict = cause.Verdict);
        }
    }
}
