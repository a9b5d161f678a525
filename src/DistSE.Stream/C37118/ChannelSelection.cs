using DistSE.Metering;

namespace DistSE.Stream.C37118;

/// <summary>Which of a stream's channels are passed on: those of a sensors table, all of them, or by default the phasors.</summary>
/// <param name="tableIds">Null where no table is given.</param>
internal sealed class ChannelSelection(IEnumerable<string>? tableIds, bool takesAll)
{
    private readonly HashSet<string> _wanted = new(tableIds ?? [], StringComparer.OrdinalIgnoreCase);

    /// <summary>A row for each magnitude and angle. No frame says where a PMU stands, so the element is for the user to put right.</summary>
    public static IEnumerable<Sensor> StartingSensors(StreamLayout layout) =>
        from station in layout.Stations
        from channel in station.Phasors
        from isAngle in (bool[])[false, true]
        select new Sensor
        {
            Id = isAngle ? channel.AngleId : channel.MagnitudeId,
            Class = MeterClass.Pmu,
            Quantity = (channel.IsCurrent, isAngle) switch
            {
                (false, false) => Quantity.VoltageMagnitude,
                (false, true) => Quantity.VoltageAngle,
                (true, false) => Quantity.CurrentMagnitude,
                (true, true) => Quantity.CurrentAngle,
            },
            Element = $"{(channel.IsCurrent ? "line" : "bus")}.{station.Id.ToLowerInvariant()}",
            Phase = channel.Phase,
            Device = station.Id,
        };

    /// <summary>Takes note of a configuration. Returns a warning if nothing that it describes would be passed on.</summary>
    public string? Learn(StreamLayout layout)
    {
        if (tableIds is null)
        {
            _wanted.UnionWith(StartingSensors(layout).Select(sensor => sensor.Id));
            return null;
        }

        string[] ids = [.. layout.Stations.SelectMany(station => station.ChannelIds)];
        return _wanted.Overlaps(ids) ? null : $"the sensors table names none of these channels, whose ids are like {ids.FirstOrDefault()}";
    }

    public ReadingBatch Filter(ReadingBatch batch) =>
        takesAll ? batch : batch with { Readings = Array.FindAll(batch.Readings, reading => _wanted.Contains(reading.Sensor)) };
}
