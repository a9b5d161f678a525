using System.Numerics.Tensors;
using DistSE.Estimation.Screening;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>The Kalman update of the mean, the members and the gain's covariance. After a large change it iterates.</summary>
internal sealed class Analysis
{
    private const int MostPasses = 6;
    private const int MostHalvings = 4;

    // The linear model may miss a reading by this many of its sigmas before the update is done again.
    private const double LinearEnoughSigmas = 1.5;

    // Gently, since the three phases' errors are largely one.
    private const double MatchingRate = 0.2;

    private readonly StateLayout _layout;
    private readonly FilterCore _core;
    private readonly InnovationCovariance _innovation;
    private readonly State _trial;
    private readonly Matrix _members;
    private readonly Matrix _memberMisses;
    private readonly Matrix _recentMisses;
    private readonly Matrix _memberChanges;
    private readonly Matrix _scratch;
    private double[] _change = [];
    private double[] _linearPrediction = [];

    public Analysis(FilterCore core)
    {
        (_layout, _core) = (core.Layout, core);
        _innovation = new InnovationCovariance(core.Workspace, _layout, core.Covariance, core.Sensitivity, core.Process.LastStep);
        (_members, _memberMisses) = (core.Workspace.NewMatrix(), core.Workspace.NewMatrix());
        (_recentMisses, _memberChanges) = (core.Workspace.NewMatrix(), core.Workspace.NewMatrix());
        _scratch = new Matrix(1, core.Ensemble.Members);
        _trial = new State(_layout);
        Catalog = new JumpCatalog(core, _innovation);
        Weighing = new Weighing(core, _innovation, Catalog);
    }

    public JumpCatalog Catalog { get; }

    public Weighing Weighing { get; }

    public InnovationWeights Weights => Weighing.Weights;

    public InnovationCovariance Innovation => _innovation;

    public int Passes { get; private set; }

    private LoadGroups Groups => _core.Covariance.Groups;

    /// <summary>Returns false, with the ensemble as it was, where the power flow or the algebra broke down.</summary>
    public bool TryUpdate(List<Row> rows, SwitchSearch switches)
    {
        _change = _change.Length == Groups.StateCount ? _change : new double[Groups.StateCount];
        _linearPrediction = _linearPrediction.Length >= rows.Count ? _linearPrediction : new double[rows.Count];
        Array.Clear(_change);
        _trial.CopyFrom(_core.Ensemble.Mean);
        if (!_core.Point.TrySolve(_trial))
        {
            return false;
        }

        Recall(rows);
        for (Passes = 1; ; Passes++)
        {
            if (!TryWeigh(rows) || (Passes == 1 && !switches.TryImprove(rows, _trial, Weighing, () => TryWeigh(rows))) || !TryMove(rows))
            {
                return false;
            }

            if (IsLinearEnough(rows) || Passes == MostPasses)
            {
                Commit(rows);
                return true;
            }

            if (!_core.Point.TrySolve(_trial))
            {
                return false;
            }
        }
    }

    private void Recall(List<Row> rows)
    {
        for (var index = 0; index < rows.Count && rows[index].Recalled is { } recalled; index++)
        {
            rows[index].Offset = recalled - _core.Readings.Value(rows[index].Sensor);
        }
    }

    private bool TryWeigh(List<Row> rows)
    {
        _core.Linearization.Refresh();
        for (var index = 0; index < rows.Count; index++)
        {
            _core.Readings.Prepare(rows[index]);
            rows[index].Predicted = _core.Readings.Predict(rows[index], _trial);
        }

        _core.Sensitivity.Compute(rows);
        _core.Sensitivity.Group(rows, Groups, _core.Process);
        return Weighing.TryWeigh(rows, _trial, _change);
    }

    /// <summary>Moves the operating point to the forecast plus the gain's correction, or as far that way as has a power flow.</summary>
    private bool TryMove(List<Row> rows)
    {
        for (var row = 0; row < rows.Count; row++)
        {
            _linearPrediction[row] = rows[row].Predicted - (Passes > 1 ? Weighing.Effect(rows, row, _change) : 0);
        }

        Dense.MultiplyTransposed(_change, _innovation.Cross, Weights.Values);
        for (var halving = 0; halving < MostHalvings; halving++)
        {
            _trial.CopyFrom(_core.Ensemble.Mean);
            Groups.Distribute(_change, _trial);
            if (_core.Point.TrySolve(_trial, isNearLast: halving == 0))
            {
                return true;
            }

            TensorPrimitives.Multiply(_change, 0.5, _change);
        }

        return false;
    }

    private bool IsLinearEnough(List<Row> rows)
    {
        var isLinear = true;
        for (var index = 0; index < rows.Count; index++)
        {
            var row = rows[index];
            row.Predicted = _core.Readings.Predict(row, _trial);
            var error = _core.Readings.Miss(row, row.Predicted) - _core.Readings.Miss(row, _linearPrediction[index] + Weighing.Effect(rows, index, _change));
            isLinear &= row.IsWithheld || error * error <= LinearEnoughSigmas * LinearEnoughSigmas * _innovation.NoiseVariance[index];
        }

        return isLinear;
    }

    private void Commit(List<Row> rows)
    {
        var (ensemble, covariance) = (_core.Ensemble, _core.Covariance);
        ensemble.Group(Groups, _members);
        Dense.AddProduct(_memberMisses.Reset(rows.Count, ensemble.Members), -1, _innovation.Jacobian, _members);
        _memberChanges.Reset(Groups.StateCount, ensemble.Members);
        foreach (var found in Weighing.Explanation.Jumps)
        {
            AddJump(found);
        }

        // Only now, since a jump changes what a tied level takes of it.
        Groups.Distribute(_change, ensemble.Mean);
        PerturbReadings(rows);
        Weights.Factor.Whiten(_memberMisses);
        Weights.Factor.Whiten(_innovation.Cross);
        Dense.AddTransposedProduct(_memberChanges, 1, _innovation.Cross, _memberMisses);
        Dense.AddTransposedProduct(covariance.Values, -1, _innovation.Cross, _innovation.Cross, upperOnly: true);
        covariance.Values.MirrorUpper();
        MatchSupplySpread();
        ensemble.Distribute(Groups, _memberChanges);
        Normalize(rows);
    }

    /// <summary>
    /// The supply's error sets most of every voltage's band and lasts for hours, and so would the luck of the draw in its
    /// spread. Its variance is known exactly, so the members are stretched to it, with all that is tied to it.
    /// </summary>
    private void MatchSupplySpread()
    {
        var departures = _scratch.Lanes(0);
        for (var leg = 0; leg < _layout.SourceLegCount; leg++)
        {
            var state = Groups.PowerCount + 2 * leg;
            var ties = _core.Covariance.Values.Row(state);
            Lanes.Combine(departures, 1, _members.Lanes(state), 1, _memberChanges.Lanes(state));
            var stretch = MatchingRate * (Math.Sqrt(ties[state] / Lanes.MeanSquare(departures)) - 1);
            for (var other = 0; double.IsFinite(stretch) && other < ties.Length; other++)
            {
                Lanes.AddScaled(_memberChanges.Lanes(other), stretch * ties[other] / ties[state], departures);
            }
        }
    }

    /// <summary>Each member takes a jump of its own size, so that the band shows what the readings leave open about it.</summary>
    private void AddJump(FoundJump found)
    {
        var (direction, draws) = (Weighing.Direction(found), new double[_core.Ensemble.Members]);
        _core.Ensemble.Random.Perturb(draws, Math.Sqrt(found.Variance));
        _core.Covariance.AddJump(found.Variance, direction, found.IsLasting);
        for (var state = 0; state < direction.Length; state++)
        {
            Lanes.AddScaled(_memberChanges.Lanes(state), direction[state], draws);
        }

        var effects = Weighing.Effects(found);
        for (var row = found.Cut; row < effects.Length; row++)
        {
            Lanes.AddScaled(_memberMisses.Lanes(row), -effects[row], draws);
        }
    }

    /// <summary>Completes each member's innovations: its own bias, the noise that came after the reading, and fresh noise.</summary>
    private void PerturbReadings(List<Row> rows)
    {
        var lagging = rows.Count;
        while (lagging > 0 && rows[lagging - 1].Lag == 0)
        {
            lagging--;
        }

        Dense.AddProduct(_recentMisses.Reset(lagging, _core.Ensemble.Members), 1, _innovation.Jacobian, _core.Ensemble.RecentNoise);
        for (var row = 0; row < rows.Count; row++)
        {
            var misses = _memberMisses.Lanes(row);
            if (row < lagging)
            {
                Lanes.AddScaled(misses, rows[row].Lag, _recentMisses.Lanes(row));
            }

            if (_innovation.BiasState(rows[row]) is var bias and >= 0)
            {
                Lanes.AddScaled(misses, -rows[row].BiasSigma, _members.Lanes(bias));
            }

            _core.Ensemble.Random.Perturb(misses, rows[row].IsUsed ? Math.Sqrt(_innovation.NoiseVariance[row]) : 0, keep: rows[row].IsUsed ? 1 : 0);
        }
    }

    /// <summary>Each reading against what all the others say of it, in sigmas of that difference.</summary>
    private void Normalize(List<Row> rows)
    {
        for (var index = 0; index < rows.Count; index++)
        {
            var row = rows[index];
            if (row.IsUsed)
            {
                row.Normalized = Weights.Values[index] / Math.Sqrt(Weights.RowInformation[index]);
                continue;
            }

            var spread = _memberMisses.Lanes(index);
            spread.Clear();
            for (var state = 0; state < Groups.FirstLevel; state++)
            {
                var slope = state < Groups.SeenCount ? _innovation.Jacobian[index, state] : state == _innovation.BiasState(row) ? row.BiasSigma : 0;
                Lanes.AddScaled(spread, slope, _members.Lanes(state));
                Lanes.AddScaled(spread, slope, _memberChanges.Lanes(state));
            }

            var lagVariance = index < _recentMisses.Rows ? row.Lag * Lanes.MeanSquare(_recentMisses.Lanes(index)) : 0;
            row.Normalized = _core.Readings.Miss(row, row.Predicted) / Math.Sqrt(Lanes.MeanSquare(spread) + lagVariance + _innovation.NoiseVariance[index]);
        }
    }
}
