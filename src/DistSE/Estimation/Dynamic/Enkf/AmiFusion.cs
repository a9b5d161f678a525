using DistSE.Estimation.Screening;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// The slow sensors: takes in their real readings once, and gives virtual ones in between. A virtual reading is the
/// analysis itself, seen through that meter, and so is never fed back: that would count the same readings twice.
/// </summary>
internal sealed class AmiFusion
{
    // Readings that pass through the network cost cubic time, so a burst is spread over several windows.
    private const int MostRowsAWindow = 96;

    private readonly FilterCore _core;
    private readonly MeteredPowers[] _meters;
    private readonly int[] _meterOf;
    private readonly IntervalMeans _means;
    private readonly LocalUpdate _local;
    private readonly Memory[] _memories;
    private readonly double[] _departures;
    private readonly List<Observation> _waiting = [];
    private bool _tookReadings;

    public AmiFusion(FilterCore core)
    {
        _core = core;
        _meters = core.Layout.SlowMeters;
        _meterOf = new int[core.Layout.Feeder.Sensors.Length];
        foreach (var (index, meter) in _meters.Index())
        {
            _meterOf[meter.Sensor] = index;
        }

        _means = new IntervalMeans([.. _meters.Select(meter => core.Layout.Feeder.Sensors[meter.Sensor])], core.Ensemble.Members);
        _local = new LocalUpdate(core, _meters, _means);
        _memories = [.. _meters.Select(_ => new Memory { Held = double.NaN, HeardAtUs = long.MinValue })];
        _departures = new double[core.Ensemble.Members];
    }

    /// <summary>Uses the readings of single loads at once, and adds the others to the analysis's rows.</summary>
    /// <param name="lastEndUs">The end of the window before.</param>
    public void Take(List<Observation> observations, long lastEndUs, RowSet rows, WindowReport report)
    {
        _tookReadings = _waiting.Count > 0;
        foreach (var observation in observations)
        {
            if (!_core.Layout.IsSlow[observation.Sensor])
            {
                continue;
            }

            var meter = _meterOf[observation.Sensor];
            _tookReadings = true;
            if (_meters[meter].IsLocal)
            {
                var residual = _local.Take(meter, observation, _memories[meter].WasWrong, lastEndUs);
                report.Residuals.Add(residual);
                Remember(observation, residual.Estimated, residual.Status == ResidualStatus.Rejected, report);
            }
            else
            {
                _waiting.RemoveAll(earlier => earlier.Sensor == observation.Sensor);
                _waiting.Add(observation);
            }
        }

        var count = Math.Min(_waiting.Count, MostRowsAWindow);
        for (var index = 0; index < count; index++)
        {
            AddRow(_waiting[index], lastEndUs, rows);
        }

        _waiting.RemoveRange(0, count);
    }

    /// <summary>After the analysis: judges the meters that took part, extends the running means, and fills the other series.</summary>
    public void Fill(RowSet rows, Spread spread, AmiFill fill, WindowReport report)
    {
        foreach (var row in rows.All.Where(row => _core.Layout.IsSlow[row.Sensor] && !row.IsDead))
        {
            Remember(row.Observation, row.Predicted, !row.IsUsed, report);
        }

        report.VirtualAmi.Capacity = fill == AmiFill.None ? 0 : _meters.Length;
        for (var meter = 0; meter < _meters.Length; meter++)
        {
            ref var memory = ref _memories[meter];
            var (sensor, value) = (_meters[meter].Sensor, _core.Readings.Value(_meters[meter].Sensor));
            var sigma = _meters[meter].IsLocal ? LocalSigma(meter, spread.Powers) : spread.SigmaOf(_core.Readings.Gradient(sensor));
            if (_tookReadings && !_meters[meter].IsLocal)
            {
                _means.Shift(meter, 1, value - memory.Value, []);
            }

            _means.Add(meter, report.StartUs, report.EndUs, memory.Value = value, _meters[meter].IsLocal ? _departures : []);
            if (memory.HeardAtUs != report.EndUs && (fill == AmiFill.Virtual || (fill == AmiFill.Hold && !double.IsNaN(memory.Held))))
            {
                report.VirtualAmi.Add(fill == AmiFill.Virtual
                    ? new VirtualReading(sensor, value, sigma)
                    : new VirtualReading(sensor, memory.Held, double.Hypot(sigma, memory.Held - value)));
            }
        }
    }

    public void Forget() => _means.Forget();

    public void Save(BinaryWriter writer)
    {
        _means.Save(writer);
        foreach (var memory in _memories)
        {
            writer.Write(memory.Value);
            writer.Write(memory.Held);
            writer.Write(memory.WasWrong);
        }

        writer.Write(_waiting.Count);
        foreach (var observation in _waiting)
        {
            writer.WriteArray([observation.Sensor, observation.TimeUs, (long)observation.Usability]);
            writer.WriteArray([observation.Value, observation.Variance]);
        }
    }

    public void Restore(BinaryReader reader)
    {
        _means.Restore(reader);
        foreach (ref var memory in _memories.AsSpan())
        {
            (memory.Value, memory.Held, memory.WasWrong) = (reader.ReadDouble(), reader.ReadDouble(), reader.ReadBoolean());
        }

        for (var left = reader.ReadInt32(); left > 0; left--)
        {
            var (sensor, timeUs, usability) = ((int)reader.ReadInt64(), reader.ReadInt64(), (Usability)reader.ReadInt64());
            _waiting.Add(new Observation(sensor, timeUs, reader.ReadDouble(), reader.ReadDouble(), usability));
        }
    }

    private void AddRow(Observation observation, long lastEndUs, RowSet rows)
    {
        var row = rows.Add(observation);
        if (_means.TryRecall(_meterOf[observation.Sensor], observation.TimeUs, lastEndUs, out var belief))
        {
            row.Recalled = belief.Mean;
        }
        else if (observation.TimeUs < lastEndUs || _core.Layout.Feeder.Sensors[observation.Sensor].IntervalSeconds > 0)
        {
            row.Recalled = _core.Readings.Value(observation.Sensor);
        }
    }

    /// <summary>A smart meter's next reading is minutes away, so a single wrong one is an event.</summary>
    private void Remember(Observation observation, double expected, bool isWrong, WindowReport report)
    {
        ref var memory = ref _memories[_meterOf[observation.Sensor]];
        var sensor = _core.Layout.Feeder.Sensors[observation.Sensor];
        if (!isWrong)
        {
            (memory.Held, memory.HeardAtUs) = (observation.Value, report.EndUs);
        }

        if (observation.IsUsable && isWrong != memory.WasWrong)
        {
            memory.WasWrong = isWrong;
            report.Events.Add(isWrong
                ? new GridEvent(EventKind.SensorBad, sensor.Id, FaultDescription.Of(sensor, observation.Value, expected))
                : new GridEvent(EventKind.SensorRecovered, sensor.Id, "reads plausibly again"));
        }
    }

    private double LocalSigma(int meter, Matrix memberPowers)
    {
        Lanes.Clear(_departures);
        foreach (var (power, weight) in _meters[meter].Powers)
        {
            var live = _core.Point.IsLegLive(_core.Layout.Units[power / 2].FirstLeg) ? weight : 0;
            Lanes.AddScaled(_departures, live, memberPowers.Lanes(power));
        }

        return Math.Sqrt(Lanes.MeanSquare(_departures));
    }

    private struct Memory
    {
        /// <summary>What the meter would have read at the last window's end.</summary>
        public double Value;

        /// <summary>Its last good reading; NaN before the first.</summary>
        public double Held;
        public long HeardAtUs;
        public bool WasWrong;
    }
}
