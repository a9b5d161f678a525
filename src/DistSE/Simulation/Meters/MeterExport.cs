using DistSE.Metering;
using DistSE.Metering.Intake;

namespace DistSE.Simulation;

/// <summary>Turns a sensor's means into the series that its table declares: registers, stamps at the start, and the parts of a total.</summary>
internal sealed class MeterExport(Sensor sensor)
{
    // A register has run for a while, so that export can turn it backward.
    private const double OpeningJoules = 10_000 * 3.6e6;

    private readonly double?[] _registers = new double?[sensor.Channels.Length];

    public RawReading[] Spell(RawReading mean)
    {
        if (sensor.Channels.Length == 0)
        {
            return [mean];
        }

        // Import and export channels each take their own direction, and like meters share it evenly.
        var si = mean.Value * sensor.SiPerUnit * sensor.Scale;
        var hasOwnDirection = Array.Exists(sensor.Channels, channel => channel.SiPerRaw * si > 0);
        bool Carries(MeterChannel channel) => !hasOwnDirection || channel.SiPerRaw * si > 0;
        var share = si / sensor.Channels.Count(Carries);
        return [.. sensor.Channels.SelectMany((channel, index) => Series(index, mean, Carries(channel) ? share / channel.SiPerRaw : 0))];
    }

    /// <summary>One reading for each of a channel's intervals within the sensor's.</summary>
    private IEnumerable<RawReading> Series(int index, RawReading mean, double raw)
    {
        var channel = sensor.Channels[index];
        var count = channel.IntervalUs > 0 ? MeterChannel.Of(sensor).IntervalUs / channel.IntervalUs : 1;
        if (channel.IsCumulative && _registers[index] is null)
        {
            var opening = OpeningJoules / UnixTime.Seconds(channel.IntervalUs) / Math.Abs(channel.SiPerRaw);
            yield return Reading(count, (_registers[index] = opening).Value);
        }

        for (var before = count - 1; before >= 0; before--)
        {
            yield return Reading(before, (_registers[index] += raw) ?? raw);
        }

        RawReading Reading(long intervalsBefore, double value) =>
            new(channel.Id, mean.TimeUs - (intervalsBefore + (channel.IsStampedAtStart ? 1 : 0)) * channel.IntervalUs, value, mean.Quality);
    }
}
