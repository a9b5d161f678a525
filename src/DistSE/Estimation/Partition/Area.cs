using DistSE.Estimation.Static;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Partition;

/// <summary>One area with its estimator.</summary>
internal sealed class Area
{
    private readonly IEstimator _estimator;
    private readonly List<Reading> _readings = [];
    private readonly double[] _heard;
    private readonly HashSet<string> _foreignSubjects;

    /// <param name="builtFrom">The whole feeder's positions now. The area keeps it, and it must not change.</param>
    public Area(Feeder whole, AreaOutline outline, Topology builtFrom, EstimatorOptions options)
    {
        (Outline, BuiltFrom) = (outline, builtFrom);
        Grid = new AreaNetwork(outline, builtFrom, new BoundaryEquivalents(builtFrom));
        Sensors = new AreaSensors(whole, outline, Grid, new BoundaryChannels(whole, builtFrom), options.AmiFill);
        Rows = new AreaRows(whole.Network, outline, Grid);
        Shift = new VoltageShift(Grid.Network);
        (_estimator, Refusal) = CreateEstimator(Sensors.Feeder, options with { Seed = unchecked(options.Seed + outline.Buses[0]) });
        _heard = [.. Sensors.Channels.Select(_ => double.NaN)];
        _foreignSubjects =
        [
            .. Sensors.Feeder.Sensors.Skip(Sensors.Own.Length).Select(sensor => sensor.Id),
            .. Grid.StandIns.Select(element => element.Name),
            .. outline.Outlets.Select(cut => cut.Line.Name),
        ];
    }

    public AreaOutline Outline { get; }

    public Topology BuiltFrom { get; }

    public AreaNetwork Grid { get; }

    public AreaSensors Sensors { get; }

    public AreaRows Rows { get; }

    public VoltageShift Shift { get; }

    /// <summary>Why the chosen method cannot take this area, which <c>wls</c> then estimates; otherwise null.</summary>
    public InputException? Refusal { get; }

    /// <summary>In the area's own network and angle frame; null before its first step.</summary>
    public Estimate? Latest { get; private set; }

    /// <summary>The latest events that are this area's to raise. Reported switchings are raised for the feeder as a whole.</summary>
    public IEnumerable<GridEvent> Events =>
        Latest!.Events.Where(raised => raised.Kind != EventKind.TopologyChanged && !_foreignSubjects.Contains(raised.Subject));

    private bool HasLiveReadings =>
        Latest!.Residuals.Any(residual =>
            residual.Sensor < Sensors.Own.Length && Sensors.Feeder.Sensors[residual.Sensor] is { IsDiscrete: false } sensor && BoundaryChannels.IsLive(sensor));

    /// <summary>Takes the next window's virtual readings from the neighbours that have an estimate for a time.</summary>
    public void Listen(IReadOnlyList<Area> areas, long timeUs)
    {
        foreach (var (index, (sensor, cut, conductor)) in Sensors.Channels.Index())
        {
            var neighbour = areas.First(area => area != this && area.Outline.Cuts.Contains(cut));
            _heard[index] = double.NaN;

            // A neighbour that has heard nothing knows no more of the flow than this area does.
            if (neighbour.Latest?.TimeUs == timeUs && (sensor.Quantity == Quantity.VoltageMagnitude || neighbour.HasLiveReadings))
            {
                var (volts, va) = neighbour.Grid.AtCut(cut, conductor, neighbour.Latest);
                _heard[index] = sensor.Quantity switch { Quantity.ActivePower => va.Real, Quantity.ReactivePower => va.Imaginary, _ => volts.Magnitude };
            }
        }
    }

    public void Step(Window window)
    {
        _readings.Clear();
        foreach (var reading in window.Readings)
        {
            if (Sensors.Translate(reading) is { } own)
            {
                _readings.Add(own);
            }
        }

        var firstVirtual = Sensors.Feeder.Sensors.Length - _heard.Length;
        _readings.AddRange(_heard
            .Select((value, channel) => new Reading(firstVirtual + channel, window.EndUs, value))
            .Where(reading => !double.IsNaN(reading.Value)));
        Latest = _estimator.Step(window with { Readings = [.. _readings] });
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray(_heard);
        _estimator.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        reader.ReadArray(_heard);
        _estimator.Restore(reader);
    }

    private static (IEstimator Estimator, InputException? Refusal) CreateEstimator(Feeder feeder, EstimatorOptions options)
    {
        try
        {
            return (Methods.Create(feeder, options), null);
        }
        catch (InputException refusal)
        {
            return (Methods.Create(feeder, options with { Method = WlsMethod.MethodName }), refusal);
        }
    }
}
