using System.Numerics;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Simulation;

/// <summary>One sensor: the true value behind it, and the errors and faults between that and what it sends.</summary>
internal sealed class Channel(Sensor sensor, double noiseFactor, RandomStream random)
{
    // A report-by-exception point is polled all the same, now and then.
    private const long IntegrityPollUs = 60 * UnixTime.UsPerSecond;

    private readonly double _bias = noiseFactor * sensor.Bias * random.Normal();
    private readonly double _biasFraction = noiseFactor * sensor.BiasFraction * random.Normal();
    private Complex _before;
    private Complex _now;
    private double _intervalSum;
    private int _intervalCount;
    private (long TimeUs, double Value)? _sent;

    public Sensor Sensor => sensor;

    public MeterExport Export { get; } = new(sensor);

    /// <summary>The faults that have begun on it.</summary>
    public List<SensorFault> Faults { get; } = [];

    /// <summary>What a position sensor falls short of the truth by, after changes that it failed to report.</summary>
    public double Unreported { get; set; }

    /// <summary>Whether the true value differs from that of a second ago.</summary>
    public bool HasChanged => _before != _now;

    /// <summary>Takes the truth of a new second: the phasor behind a magnitude or angle, and otherwise the value.</summary>
    public void Observe(Complex truth)
    {
        (_before, _now) = (_now, truth);
        if (sensor.IntervalSeconds > 0)
        {
            _intervalSum += ValueOf(truth);
            _intervalCount++;
        }
    }

    public void StartInterval() => (_intervalSum, _intervalCount) = (0, 0);

    /// <param name="fraction">Of the way from the previous second's truth to the present one.</param>
    /// <param name="turnRad">How far all phasors have turned against the PMUs' clock.</param>
    /// <returns>Null where the sensor sends nothing.</returns>
    public RawReading? Read(long timeUs, double fraction, double turnRad)
    {
        Faults.RemoveAll(fault => fault.IsOver(timeUs));
        var value = sensor.IsDiscrete ? (fraction < 1 ? _before : _now).Real : WithErrors(TrueValue(fraction));
        var reading = (Reading?)new Reading(0, timeUs, sensor.IsAngle ? value + turnRad : value);
        foreach (var fault in Faults)
        {
            reading = reading is { } sound && fault.IsActive(timeUs) ? fault.Distort(sound, sensor, _sent?.Value) : reading;
        }

        if (reading is not { } sent || IsWithinDeadband(sent))
        {
            return null;
        }

        _sent = (timeUs, sent.Value);
        var si = sensor.IsAngle ? Angles.Wrap(sent.Value) : sent.Value;
        return new RawReading(sensor.Id, sent.TimeUs, si / (sensor.SiPerUnit * sensor.Scale), sent.Quality);
    }

    private double TrueValue(double fraction) =>
        _intervalCount > 0 && !sensor.IsAngle ? _intervalSum / _intervalCount : ValueOf(_before + fraction * (_now - _before));

    private double ValueOf(Complex truth) => sensor.Quantity switch
    {
        Quantity.VoltageMagnitude or Quantity.CurrentMagnitude => truth.Magnitude,
        Quantity.VoltageAngle or Quantity.CurrentAngle => truth.Phase,
        _ => truth.Real,
    };

    private double WithErrors(double truth)
    {
        var sigma = noiseFactor * double.Hypot(sensor.Sigma, sensor.SigmaFraction * truth);
        var value = truth * (1 + _biasFraction) + _bias + sigma * random.Normal();
        return sensor.Quantity is Quantity.VoltageMagnitude or Quantity.CurrentMagnitude ? Math.Abs(value) : value;
    }

    private bool IsWithinDeadband(Reading reading) =>
        _sent is { } last && Math.Abs(reading.Value - last.Value) < sensor.Deadband && reading.TimeUs - last.TimeUs < IntegrityPollUs;
}
