using DistSE.Metering;
using DistSE.Metering.Intake;

namespace DistSE.Formats.Tables;

/// <summary>Makes one sensor of the smart meters that share a load, and of a meter's import and export channels.</summary>
internal static class MeterTotals
{
    private const int MostIdsInName = 3;
    private const long LongestIntervalUs = 86_400 * UnixTime.UsPerSecond;

    /// <summary>The sensors in their order, each total standing where its first part stood.</summary>
    public static Sensor[] Combine(List<(Sensor Sensor, SensorSite Site)> rows, TableOptions options)
    {
        var groups = rows.Where(row => row.Sensor is { Class: MeterClass.Ami, Quantity: Quantity.ActivePower or Quantity.ReactivePower })
            .GroupBy(row => Measured.By(row.Sensor, row.Site), row => row.Sensor)
            .Where(group => AddUp(group.Key.Kind, [.. group]))
            .ToList();
        var totals = groups.ToDictionary(group => group.First().Id, group => Total([.. group]));
        var parts = groups.SelectMany(group => group).Select(sensor => sensor.Id).ToHashSet();
        if (totals.Values.FirstOrDefault() is { } example)
        {
            var others = totals.Count > 1 ? $", and likewise at {totals.Count - 1} more places" : "";
            options.Warn?.Invoke(new InputProblem($"the smart meters on {example.Element} are added up as {example.Id}{others}", example.Place));
        }

        return [.. rows.Select(row => parts.Contains(row.Sensor.Id) ? totals.GetValueOrDefault(row.Sensor.Id) : row.Sensor).OfType<Sensor>()];
    }

    /// <summary>The rows that <see cref="Combine"/> would make this sensor of. A total's errors are shared evenly among them.</summary>
    public static IEnumerable<Sensor> Parts(Sensor sensor) =>
        sensor.Channels.Length > 1 ? sensor.Channels.Select(channel => Part(sensor, channel)) : [sensor];

    private static Sensor Part(Sensor total, MeterChannel channel)
    {
        var seconds = UnixTime.Seconds(channel.IntervalUs);
        var unit = channel.IsCumulative ? SensorUnits.UnitsOf(total.Quantity).First(SensorUnits.IsEnergy) : total.Unit;
        var si = SensorUnits.SiPerUnit(total.Quantity, unit, seconds);
        var share = 1 / Math.Sqrt(total.Channels.Length);
        return total with
        {
            Id = channel.Id,
            Channels = [channel],
            IntervalSeconds = seconds,
            Unit = unit,
            SiPerUnit = si,
            Scale = channel.SiPerRaw / si,
            Sigma = share * total.Sigma,
            Bias = share * total.Bias,
            Deadband = share * total.Deadband,
        };
    }

    /// <summary>Two meters on a line see the same power, unless they are its two directions.</summary>
    private static bool AddUp(SiteKind kind, Sensor[] meters) =>
        meters.Length > 1 && (kind is SiteKind.Injection or SiteKind.Bus || (meters is [var first, var second] && first.Scale * second.Scale < 0));

    private static Sensor Total(Sensor[] parts)
    {
        MeterChannel[] channels = [.. parts.Select(part => part.Channels is [var own] ? own : MeterChannel.Of(part))];
        var first = parts[0];
        var intervalSeconds = UnixTime.Seconds(CommonIntervalUs(channels, first));
        return first with
        {
            Id = parts.Length <= MostIdsInName ? string.Join('+', parts.Select(part => part.Id)) : $"{first.Id}+{parts.Length - 1}",
            Channels = channels,
            IntervalSeconds = intervalSeconds,
            SiPerUnit = SensorUnits.SiPerUnit(first.Quantity, first.Unit, intervalSeconds),
            Scale = 1,
            Sigma = Math.Sqrt(parts.Sum(part => part.Sigma * part.Sigma)),
            SigmaFraction = parts.Max(part => part.SigmaFraction),
            Bias = Math.Sqrt(parts.Sum(part => part.Bias * part.Bias)),
            BiasFraction = parts.Max(part => part.BiasFraction),
            Deadband = Math.Sqrt(parts.Sum(part => part.Deadband * part.Deadband)),
        };
    }

    /// <summary>The shortest interval that each channel's divides.</summary>
    private static long CommonIntervalUs(MeterChannel[] channels, Sensor first)
    {
        var longestUs = channels.Max(channel => channel.IntervalUs);
        var shortestUs = channels.Min(channel => channel.IntervalUs);
        if (longestUs == shortestUs)
        {
            return longestUs;
        }

        for (var commonUs = longestUs; commonUs <= LongestIntervalUs && shortestUs >= 60 * UnixTime.UsPerSecond; commonUs += longestUs)
        {
            if (Array.TrueForAll(channels, channel => commonUs % channel.IntervalUs == 0))
            {
                return commonUs;
            }
        }

        const string Rule = "unlike intervals must be a minute or more, and all fit into one of a day or less";
        throw new InputException($"the meters on {first.Element} cannot be added up: {Rule}", first.Place, first.Id);
    }

    /// <summary>What meters must share to be parts of one total.</summary>
    private sealed record Measured(SiteKind Kind, int Index, int Terminal, string Nodes, Quantity Quantity, bool IsMean)
    {
        public static Measured By(Sensor sensor, SensorSite site) =>
            new(site.Kind, site.Index, site.Terminal, string.Join(',', site.Nodes), sensor.Quantity, sensor.IntervalSeconds > 0);
    }
}
