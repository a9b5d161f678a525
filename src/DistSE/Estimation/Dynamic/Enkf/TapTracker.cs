using DistSE.Estimation.Screening;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// Taps are states of the filter. One that reports is held at its report. One that does not wanders, and is pinned to a
/// whole step only while the sensors would notice its next move at once.
/// </summary>
internal sealed class TapTracker(StateLayout layout, Ensemble ensemble, GainCovariance covariance, ParameterUpdate update)
{
    private const double PinSigmaSteps = 0.15;
    private const double PinDistanceSteps = 0.35;

    // The chi-square of a single step in one window.
    private const double PlainlySeen = 50;
    private const double BarelySeen = 25;

    private readonly bool[] _hasReported = new bool[layout.TapBranches.Length];
    private readonly bool[] _isPinned = new bool[layout.TapBranches.Length];

    public bool IsFree(int tap) => !_hasReported[tap] && !_isPinned[tap];

    public double Sigma(int tap) => Math.Sqrt(update.Variance(layout.FirstTap + tap));

    public void Report(int sensor, double steps)
    {
        if (layout.Feeder.Sensors[sensor].Quantity == Quantity.Tap)
        {
            var tap = layout.TapOf[layout.Feeder.Sites[sensor].Index];
            _hasReported[tap] = true;
            Fix(tap, steps);
        }
    }

    public Jump JumpOf(int tap, State mean)
    {
        var (range, steps) = (layout.Network.Branches[layout.TapBranches[tap]].Tap!, mean.Parameters[layout.FirstTap + tap]);
        const int UsualSteps = 4;
        var reach = _hasReported[tap] ? int.MaxValue : UsualSteps + 0.5;
        var (lowest, highest) = (Math.Max(range.LowestStep - steps - 0.5, -reach), Math.Min(range.HighestStep - steps + 0.5, reach));
        return new Jump(JumpKind.Tap, tap, [(StateOf(tap), 1)], lowest, highest, _hasReported[tap] ? Tolls.RareChange : -2)
        {
            Smallest = 0.6,
            Largest = range.HighestStep - range.LowestStep,
        };
    }

    /// <param name="information">For each seen state, the chi-square that a change of 1 would have caused in this window.</param>
    public void Settle(ReadOnlySpan<double> information)
    {
        for (var tap = 0; tap < _isPinned.Length; tap++)
        {
            var (steps, sigma, seen) = (ensemble.Mean.Parameters[layout.FirstTap + tap], Sigma(tap), information[StateOf(tap)]);
            var isWhole = sigma < PinSigmaSteps && Math.Abs(steps - Math.Round(steps)) < PinDistanceSteps;
            _isPinned[tap] = sigma == 0 ? _isPinned[tap] && seen > BarelySeen : isWhole && seen > PlainlySeen;
            if (sigma > 0 && isWhole && !IsFree(tap))
            {
                update.ReadExactly(layout.FirstTap + tap, Math.Round(steps));
                Fix(tap, Math.Round(steps));
            }

            var range = layout.Network.Branches[layout.TapBranches[tap]].Tap!;
            ref var position = ref ensemble.Mean.Parameters[layout.FirstTap + tap];
            position = Math.Clamp(position, range.LowestStep - 0.5, range.HighestStep + 0.5);
        }
    }

    public void Unpin() => Array.Clear(_isPinned);

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray(_hasReported);
        writer.WriteArray(_isPinned);
    }

    public void Restore(BinaryReader reader)
    {
        reader.ReadArray(_hasReported);
        reader.ReadArray(_isPinned);
    }

    private int StateOf(int tap) => covariance.Groups.PowerCount + layout.FirstTap + tap;

    private void Fix(int tap, double steps)
    {
        ensemble.Mean.Parameters[layout.FirstTap + tap] = steps;
        ensemble.Parameters.Lanes(layout.FirstTap + tap).Clear();
        covariance.Forget(layout.FirstTap + tap);
    }
}
