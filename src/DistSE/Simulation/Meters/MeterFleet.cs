using System.Numerics;
using DistSE.Estimation;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Simulation;

/// <summary>All of a feeder's meters, and the links that bring their readings in.</summary>
internal sealed class MeterFleet
{
    /// <summary>The longest that a smart meter's report takes.</summary>
    public const int LongestAmiDelaySeconds = 90;

    private const int ScanPeriodSeconds = 2;
    private const long UsPerMs = 1000;

    private readonly TrueGrid _grid;
    private readonly SimulationOptions _options;
    private readonly RandomStream _random;
    private readonly MeasurementModel _model;
    private readonly Instrument[] _instruments;
    private readonly PriorityQueue<ReadingBatch, (long ReceivedUs, MeterClass Class, long Order)> _underWay = new();
    private long _sentCount;
    private int _topologyVersion;
    private double _turnBeforeRad;

    public MeterFleet(Feeder feeder, TrueGrid grid, SimulationOptions options, RandomStream random)
    {
        (_grid, _options, _random) = (grid, options, random);
        _model = new MeasurementModel(feeder, grid.Topology);
        Channels = [.. feeder.Sensors.Select(sensor => new Channel(sensor, options.NoiseFactor, random))];
        _instruments =
        [
            .. feeder.Sensors.Index()
                .GroupBy(sensor => (sensor.Item.Class, sensor.Item.IntervalSeconds, Device: DeviceOf(sensor.Item, feeder.Sites[sensor.Index])))
                .Select(group => Install([.. group.Select(sensor => Channels[sensor.Index])])),
        ];
    }

    /// <summary>In the order of the feeder's sensors.</summary>
    public Channel[] Channels { get; }

    public Instrument InstrumentOf(Channel channel) => _instruments.First(instrument => instrument.Channels.Contains(channel));

    /// <summary>Takes the truth of the first instant, at which nothing is read.</summary>
    public void Start(Estimate truth)
    {
        Observe(truth);
        Array.ForEach(Channels, channel => channel.StartInterval());
        _turnBeforeRad = _grid.TurnRad;
    }

    /// <summary>Takes and sends the readings of the second that ends with this truth.</summary>
    public void Read(Estimate truth)
    {
        Observe(truth);
        var hasSwitched = _topologyVersion != _grid.Topology.Version;
        foreach (var instrument in _instruments)
        {
            foreach (var timeUs in instrument.TimesInSecondUpTo(truth.TimeUs))
            {
                Scan(instrument, timeUs, truth.TimeUs, hasSwitched);
            }

            if (hasSwitched && instrument.Class == MeterClass.Scada && instrument.NextTimeUs(truth.TimeUs) != truth.TimeUs)
            {
                // An RTU reports a change of position at once, without waiting for its scan.
                Send(instrument.Class, [.. instrument.Channels.Where(channel => channel.Sensor.IsDiscrete && channel.HasChanged)], truth.TimeUs, 1, 0);
            }
        }

        (_topologyVersion, _turnBeforeRad) = (_grid.Topology.Version, _grid.TurnRad);
    }

    public List<ReadingBatch> TakeArrivals(long untilUs)
    {
        var arrivals = new List<ReadingBatch>();
        while (_underWay.TryPeek(out var batch, out _) && batch.ReceivedUs <= untilUs)
        {
            arrivals.Add(_underWay.Dequeue());
        }

        return arrivals;
    }

    /// <summary>PMUs come through one concentrator. Where the table names no device, the sensors of a bus or a customer share one.</summary>
    private static string DeviceOf(Sensor sensor, SensorSite site) => sensor.Class switch
    {
        MeterClass.Pmu => "",
        MeterClass.Scada => sensor.Device ?? $"bus {site.Bus}",
        _ => sensor.Device ?? sensor.Element,
    };

    private Instrument Install(Channel[] channels)
    {
        var sensor = channels[0].Sensor;
        if (sensor.IntervalSeconds > 0 || sensor.Class == MeterClass.Ami)
        {
            var seconds = sensor.IntervalSeconds > 0 ? (long)Math.Ceiling(sensor.IntervalSeconds) : _options.AmiPeriodSeconds;
            return new Instrument(sensor.Class, channels, seconds * UnixTime.UsPerSecond, 0);
        }

        if (sensor.Class == MeterClass.Pmu)
        {
            return new Instrument(sensor.Class, channels, UnixTime.UsPerSecond, 0, _options.PmuFramesPerSecond);
        }

        var offsetMs = _options.IdealTiming ? 0 : _random.Next(ScanPeriodSeconds * 1000);
        return new Instrument(sensor.Class, channels, ScanPeriodSeconds * UnixTime.UsPerSecond, offsetMs * UsPerMs);
    }

    private void Observe(Estimate truth)
    {
        foreach (var (index, channel) in Channels.Index())
        {
            channel.Observe(TrueValue(index, channel, truth.Phasors));
        }
    }

    private Complex TrueValue(int sensor, Channel channel, Complex[] phasors) => channel.Sensor.Quantity switch
    {
        Quantity.Status => Math.Abs((_model.Evaluate(sensor, phasors) - channel.Unreported) % 2),
        Quantity.Tap => _model.Evaluate(sensor, phasors) - channel.Unreported,
        Quantity.ActivePower or Quantity.ReactivePower => _model.Evaluate(sensor, phasors),
        _ => _model[sensor].Phasor.Evaluate(phasors) + _model[sensor].Offset,
    };

    private void Scan(Instrument instrument, long timeUs, long nowUs, bool hasSwitched)
    {
        var fraction = 1 - UnixTime.Seconds(nowUs - timeUs);
        var turnRad = double.Lerp(_turnBeforeRad, _grid.TurnRad, fraction);
        var isPartial = instrument.IsMean && timeUs - instrument.PeriodUs < _options.StartUs;
        var isLost = instrument.Class == MeterClass.Ami && !_options.IdealTiming && _random.Chance(_options.AmiLossShare);
        if (!isPartial && !isLost)
        {
            // A switching is a jump at the whole second: nothing lies between the two states.
            Send(instrument.Class, instrument.Channels, timeUs, hasSwitched ? Math.Floor(fraction) : fraction, turnRad);
        }

        if (instrument.IsMean)
        {
            Array.ForEach(instrument.Channels, channel => channel.StartInterval());
        }
    }

    private void Send(MeterClass meterClass, Channel[] channels, long timeUs, double fraction, double turnRad)
    {
        var receivedUs = timeUs + DelayMs(meterClass) * UsPerMs;
        var readings = new List<RawReading>(channels.Length);
        foreach (var channel in channels)
        {
            if (channel.Read(timeUs, fraction, turnRad) is not { } reading)
            {
                continue;
            }

            var exported = channel.Export.Spell(reading);
            var held = channel.Faults.Count == 0 ? null : channel.Faults.Find(fault => fault.DelaysAt(timeUs));
            if (held is not { Kind: FaultKind.Late })
            {
                readings.AddRange(exported);
            }

            if (held is not null)
            {
                Enqueue(meterClass, receivedUs + (long)(held.Size * 1000) * UsPerMs, exported);
            }
        }

        if (readings.Count > 0)
        {
            Enqueue(meterClass, receivedUs, [.. readings]);
        }
    }

    private void Enqueue(MeterClass meterClass, long receivedUs, RawReading[] readings) =>
        _underWay.Enqueue(new ReadingBatch(receivedUs, readings), (receivedUs, meterClass, _sentCount++));

    private long DelayMs(MeterClass meterClass) => _options.IdealTiming ? 0 : (long)(meterClass switch
    {
        MeterClass.Pmu => _random.Uniform(20, 35),
        MeterClass.Scada => _random.Uniform(30, 200),
        _ => _random.Uniform(20, LongestAmiDelaySeconds) * 1000,
    });
}
