using System.Numerics;
using DistSE.Estimation.Screening;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>When a window surprises, tries each capacitor and switch in its other state, and keeps one that explains it far better.</summary>
internal sealed class SwitchSearch
{
    private const int MostFlips = 4;
    private const int MostFullTrials = 3;

    // A switching placed after nearly all the readings that would show it explains too easily; the next window will tell.
    private const double FewestWitnessesShare = 0.4;
    private const double WitnessSigmas = 4;

    private readonly FilterCore _core;
    private readonly (int Branch, double Toll)[] _candidates;

    public SwitchSearch(FilterCore core)
    {
        _core = core;
        var feeder = core.Layout.Feeder;
        var watched = feeder.Sensors.Index().Where(sensor => sensor.Item.Quantity == Quantity.Status).Select(sensor => feeder.Sites[sensor.Index].Index).ToHashSet();

        // A line whose flow is telemetered is most likely a recloser.
        var metered = feeder.Sites.Where((site, sensor) => site.Kind == SiteKind.Branch && core.Layout.IsFast[sensor]).Select(site => site.Index).ToHashSet();
        _candidates = [.. feeder.Network.Branches.Select((branch, index) => (index, Toll: TollOf(branch, index))).Where(candidate => candidate.Toll > 0)];

        double TollOf(Branch branch, int index) => branch switch
        {
            { Kind: BranchKind.Capacitor } => watched.Contains(index) ? Tolls.WatchedCapacitor : Tolls.UnwatchedCapacitor,
            _ when branch.IsSwitch || watched.Contains(index) => Tolls.Switch,
            { Kind: BranchKind.Line } when metered.Contains(index) => Tolls.MeteredLine,
            _ => 0,
        };
    }

    public IEnumerable<int> Branches => _candidates.Select(candidate => candidate.Branch);

    /// <summary>The branches that the filter holds in another state than was reported.</summary>
    public HashSet<int> Overruled { get; } = [];

    /// <summary>Leaves the operating point and the weighing in the best topology found. False where either broke down.</summary>
    /// <param name="weigh">Weighs the rows afresh at the operating point.</param>
    public bool TryImprove(List<Row> rows, State state, Weighing weighing, Func<bool> weigh)
    {
        for (var flips = 0; flips < MostFlips && WorthTrying(weighing.Explanation) is { Count: > 0 } candidates; flips++)
        {
            var start = new Start([.. _core.Point.Phasors], [.. rows.Select(row => row.Predicted)], [.. rows.Select(row => row.Offset)]);
            var (bestCost, best, causes) = (weighing.Cost, (Trial?)null, weighing.Explanation.Causes);
            var trials = Shortlist(rows, state, start, candidates, weighing);
            foreach (var trial in trials)
            {
                if (TryEnter(rows, state, start, trial) && weigh() && CostOf(trial, weighing, causes) is var cost && cost < bestCost)
                {
                    (bestCost, best) = (cost, trial);
                }

                Leave(rows, start, trial.Branch);
            }

            if (best is null)
            {
                return _core.Point.TrySolve(state) && (trials.Count == 0 || weigh());
            }

            Overruled.Remove(best.Value.Branch);
            if (!TryEnter(rows, state, start, best.Value) || !weigh())
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsWitnessed(List<Row> rows, Matrix effects, int column, int cut)
    {
        var affected = Enumerable.Range(0, rows.Count).Where(row => Math.Abs(effects[row, column]) > WitnessSigmas * Math.Sqrt(rows[row].Variance)).ToList();
        return affected.Count(row => row >= cut) >= FewestWitnessesShare * affected.Count;
    }

    /// <param name="causes">Those needed without the flip.</param>
    private double CostOf(Trial trial, Weighing weighing, IReadOnlyList<Cause> causes)
    {
        // Cutting the supply makes every reading easy to predict, so an opening must also leave less to be explained.
        var left = weighing.Explanation.Causes;
        if (trial.Toll >= Tolls.Switch && !_core.Point.Topology[trial.Branch].Closed && left.Count > (causes.Count + 1) / 2)
        {
            return double.PositiveInfinity;
        }

        // It explains nothing of the readings before it, though it loosens them.
        var earlier = causes.Where(cause => cause.Jumps is [var jump, ..] ? jump.Cut < trial.Cut : cause.Rows[0] < trial.Cut).Sum(cause => cause.Toll);
        return weighing.Cost + trial.Toll + Math.Max(0, earlier - left.Sum(cause => cause.Toll));
    }

    /// <summary>A flip can only pay where it saves more than its toll, and a capacitor looks like reactive power.</summary>
    private List<(int Branch, double Toll)> WorthTrying(Explanation explanation)
    {
        if (explanation.Causes.Count == 0)
        {
            return [];
        }

        var paid = explanation.Causes.Sum(cause => cause.Toll);
        var mayBeReactive = explanation.Causes.Count > 1 || explanation.Jumps.Any(found => found.Jump.Kind == JumpKind.ReactivePower);
        var isLarge = explanation.Causes.Sum(cause => cause.ChiSquare) > 2 * Tolls.Switch;
        return
        [
            .. Overruled.Order().Select(branch => (branch, Tolls.BackToReported)),
            .. _candidates.Where(candidate => !Overruled.Contains(candidate.Branch) && candidate.Toll < paid && (candidate.Toll >= Tolls.Switch ? isLarge : mayBeReactive)),
        ];
    }

    /// <summary>The few flips whose effect on the readings points most nearly the way that they surprised.</summary>
    private List<Trial> Shortlist(List<Row> rows, State state, Start start, List<(int Branch, double Toll)> candidates, Weighing weighing)
    {
        var effects = weighing.Fits.Directions.Reset(rows.Count, candidates.Count);
        foreach (var (column, candidate) in candidates.Index())
        {
            var isSolved = TryEnter(rows, state, start, new Trial(candidate.Branch, 0, Cut: 0));
            for (var row = 0; isSolved && row < rows.Count; row++)
            {
                var change = _core.Readings.Miss(rows[row], start.Predicted[row]) - _core.Readings.Miss(rows[row], _core.Readings.Predict(rows[row], state));
                effects[row, column] = rows[row].IsWithheld ? 0 : change;
            }

            Leave(rows, start, candidate.Branch);
        }

        var fits = new (double ChiSquare, int Cut)[candidates.Count];
        weighing.Fits.Load(rows);
        weighing.Fits.Fit(leastChiSquare: 0, (cut, column, chiSquare, size) =>
        {
            if (size is > 0.3 and < 3 && chiSquare >= fits[column].ChiSquare && (candidates[column].Toll < Tolls.Switch || IsWitnessed(rows, effects, column, cut)))
            {
                fits[column] = (chiSquare, cut);
            }
        });
        return
        [
            .. candidates.Zip(fits).Where(pair => pair.Second.ChiSquare > pair.First.Toll)
                .OrderByDescending(pair => pair.Second.ChiSquare - pair.First.Toll).Take(MostFullTrials)
                .Select(pair => new Trial(pair.First.Branch, pair.First.Toll, pair.Second.Cut)),
        ];
    }

    /// <summary>Flips the branch. Readings from before the cut keep the prediction of the old topology.</summary>
    private bool TryEnter(List<Row> rows, State state, Start start, Trial trial)
    {
        Flip(trial.Branch);
        if (!_core.Point.TrySolve(state))
        {
            return false;
        }

        for (var row = 0; row < trial.Cut; row++)
        {
            rows[row].Offset += start.Predicted[row] - _core.Readings.Predict(rows[row], state);
        }

        return true;
    }

    private void Leave(List<Row> rows, Start start, int branch)
    {
        Flip(branch);
        start.Phasors.CopyTo(_core.Point.Phasors, 0);
        for (var row = 0; row < rows.Count; row++)
        {
            rows[row].Offset = start.Offsets[row];
        }
    }

    private void Flip(int branch) => _core.Point.Topology[branch] = _core.Point.Topology[branch] with { Closed = !_core.Point.Topology[branch].Closed };

    private sealed record Start(Complex[] Phasors, double[] Predicted, double[] Offsets);

    private readonly record struct Trial(int Branch, double Toll, int Cut);
}
