using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>What the filter believed over a meter's interval.</summary>
/// <param name="covered">The share of the interval for which the filter was running.</param>
/// <param name="members">Each member's departure from the mean, to be multiplied by <paramref name="memberScale"/>.</param>
internal readonly ref struct IntervalBelief(double mean, double covered, Span<double> members, double memberScale)
{
    public double Mean { get; } = mean;

    public double Covered { get; } = covered;

    public Span<double> Members { get; } = members;

    public double MemberScale { get; } = memberScale;
}

/// <summary>
/// The running mean of each slow sensor over its metering interval, for the mean state and for every member, so that a
/// reading that comes minutes late is an ordinary observation. Intervals are taken to end on the clock until a reading shows otherwise.
/// </summary>
internal sealed class IntervalMeans(Sensor[] sensors, int members)
{
    // A meter's clock may be off by this share of its interval.
    private const double StampTolerance = 0.05;

    private readonly long[] _intervalsUs = [.. sensors.Select(sensor => (long)(sensor.IntervalSeconds * UnixTime.UsPerSecond))];
    private readonly Sums[] _sums = new Sums[sensors.Length];

    // The members' running sums, and their means over the last whole interval.
    private readonly Matrix _open = new(sensors.Length, members);
    private readonly Matrix _closed = new(sensors.Length, members);

    /// <param name="departures">The members'; empty where they are not followed.</param>
    public void Add(int meter, long fromUs, long toUs, double value, Span<double> departures)
    {
        var intervalUs = _intervalsUs[meter];
        if (intervalUs == 0)
        {
            return;
        }

        ref var sums = ref _sums[meter];
        var lastEndUs = UnixTime.Ceiling(toUs + 1 - sums.PhaseUs, intervalUs) - intervalUs + sums.PhaseUs;
        if (lastEndUs > fromUs)
        {
            // After a gap the running sum belongs to some earlier interval, and the filter saw nothing of this one.
            var isGap = lastEndUs - fromUs > intervalUs;
            Accumulate(meter, UnixTime.Seconds(Math.Min(lastEndUs - fromUs, intervalUs)), value, departures, keep: isGap ? 0 : 1);
            (sums.Closed, sums.ClosedEndUs, sums.ClosedSeconds) = (sums.Open / sums.OpenSeconds, lastEndUs, isGap ? 0 : sums.OpenSeconds);
            Lanes.Combine(_closed.Lanes(meter), 1 / sums.OpenSeconds, _open.Lanes(meter), 0, _open.Lanes(meter));
        }

        Accumulate(meter, UnixTime.Seconds(toUs - Math.Max(fromUs, lastEndUs)), value, departures, keep: lastEndUs > fromUs ? 0 : 1);
    }

    /// <summary>The belief over the interval that ended at a reading's time. Where none was kept, the meter's rhythm is learned.</summary>
    /// <param name="summedToUs">How far the running sums reach.</param>
    public bool TryRecall(int meter, long timeUs, long summedToUs, out IntervalBelief belief)
    {
        ref var sums = ref _sums[meter];
        var (intervalUs, seconds) = (_intervalsUs[meter], sensors[meter].IntervalSeconds);
        belief = default;
        if (intervalUs == 0)
        {
            return false;
        }

        var toleranceUs = StampTolerance * intervalUs;
        var offRhythmUs = Math.Abs(Math.IEEERemainder(timeUs - sums.PhaseUs, intervalUs));
        if (offRhythmUs > toleranceUs)
        {
            sums.PhaseUs = timeUs % intervalUs;
        }
        else if (Math.Abs(timeUs - sums.ClosedEndUs) <= toleranceUs && sums.ClosedSeconds > 0)
        {
            belief = new IntervalBelief(sums.Closed, Math.Min(1, sums.ClosedSeconds / seconds), _closed.Lanes(meter), 1);
        }
        else if (timeUs >= summedToUs - toleranceUs && sums.OpenSeconds > 0)
        {
            belief = new IntervalBelief(sums.Open / sums.OpenSeconds, Math.Min(1, sums.OpenSeconds / seconds), _open.Lanes(meter), 1 / sums.OpenSeconds);
        }

        return belief.Covered > 0;
    }

    /// <summary>A correction of the level holds for the past as well.</summary>
    public void Shift(int meter, double factor, double change, Span<double> departures)
    {
        ref var sums = ref _sums[meter];
        sums.Open += factor * change * sums.OpenSeconds;
        sums.Closed += factor * change;
        if (!departures.IsEmpty)
        {
            Lanes.AddScaled(_open.Lanes(meter), factor * sums.OpenSeconds, departures);
            Lanes.AddScaled(_closed.Lanes(meter), factor, departures);
        }
    }

    public void Forget()
    {
        _open.Reset(sensors.Length, members);
        _closed.Reset(sensors.Length, members);
        foreach (ref var sums in _sums.AsSpan())
        {
            sums = new Sums { PhaseUs = sums.PhaseUs };
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray(_sums);
        _open.Save(writer);
        _closed.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        reader.ReadArray(_sums);
        _open.Restore(reader);
        _closed.Restore(reader);
    }

    private void Accumulate(int meter, double seconds, double value, Span<double> departures, double keep)
    {
        ref var sums = ref _sums[meter];
        (sums.Open, sums.OpenSeconds) = (keep * sums.Open + seconds * value, keep * sums.OpenSeconds + seconds);
        if (!departures.IsEmpty)
        {
            Lanes.Combine(_open.Lanes(meter), keep, _open.Lanes(meter), seconds, departures);
        }
    }

    private struct Sums
    {
        public long PhaseUs;
        public double Open;
        public double OpenSeconds;
        public double Closed;
        public double ClosedSeconds;
        public long ClosedEndUs;
    }
}
