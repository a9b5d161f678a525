using System.Numerics.Tensors;
using DistSE.Estimation.Screening;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>The parts of the process noise that are scaled as a whole. The first six are the P and Q of each <see cref="UnitKind"/>.</summary>
internal enum NoiseSource
{
    Clouds = 6,
    SupplyVoltage,
    SupplyPhases,
    Flicker,
}

/// <summary>
/// Covariance inflation, driven by the innovations. Each source of noise is scaled until the innovations are as large
/// along it as the filter expected: a step towards the maximum likelihood in every window. Nobody tunes a feeder.
/// </summary>
internal sealed class Inflation(StateLayout layout)
{
    private const int SourceCount = (int)NoiseSource.Flicker + 1;

    // The share of the way to the latest window's answer that a scale goes, when that window is informative.
    private const double SharedRate = 0.02;
    private const double SunRate = 0.08;
    private const double UnitRate = 0.03;
    private const double SensorRate = 0.005;
    private const double DriftRate = 0.01;
    private const double LargestRatio = 16;

    // A clear sky says little about the next minute: a generator's noise stays above this share of its usual size.
    private const double CalmestSun = 0.4;
    private const double Calmest = 0.03;

    private readonly double[] _shared = Ones(SourceCount);
    private readonly double[] _power = Ones(layout.PowerCount);
    private readonly double[] _drift = Ones(3);
    private readonly double[] _meterClass = Ones(3);
    private readonly double[] _sensor = Ones(layout.Feeder.Sensors.Length);
    private readonly Evidence[] _evidence = new Evidence[SourceCount + 3];
    private double[] _amounts = [];
    private double[] _effects = [];
    private long _windows;

    /// <summary>The factor on the loads' active power.</summary>
    public double Headline => _shared[0];

    private double[][] Scales => [_shared, _power, _drift, _meterClass, _sensor];

    public double Of(NoiseSource source) => _shared[(int)source];

    public double OfPower(int power)
    {
        var kind = layout.Units[power / 2].Kind;
        return Math.Max(kind == UnitKind.Generator ? CalmestSun : Calmest, _shared[2 * (int)kind + power % 2] * _power[power]);
    }

    public double OfDrift(UnitKind kind) => _drift[(int)kind];

    /// <summary>A sensor may turn out worse than its table says, but is never taken to be better.</summary>
    public double OfSensor(int sensor) => Math.Max(1, Math.Max(1, _meterClass[(int)layout.Feeder.Sensors[sensor].Class]) * _sensor[sensor]);

    public void Adapt(List<Row> rows, Analysis analysis, LoadGroups groups, Disturbance step)
    {
        if (rows.Count == 0)
        {
            return;
        }

        Array.Clear(_evidence);
        var weights = analysis.Weights;
        for (var state = 0; state < groups.PowerCount + layout.FirstTap; state++)
        {
            var evidence = Evidence.Of(analysis.Innovation.RecentVariance[state], weights.StateScores[state], weights.StateInformation[state]);
            var isPower = state < groups.PowerCount;
            var supply = state == groups.PowerCount + layout.Flicker ? NoiseSource.Flicker : NoiseSource.SupplyPhases;
            _evidence[isPower ? 2 * (int)groups.KindOf(state / 2) + state % 2 : (int)supply] += evidence;
            foreach (var unit in isPower ? groups.Members[state / 2] : [])
            {
                ref var scale = ref _power[2 * unit + state % 2];
                scale = Math.Clamp(double.Lerp(scale * evidence.Factor(UnitRate), 1, UnitRate / 10), 0.1, 30);
            }
        }

        _evidence[(int)NoiseSource.Clouds] = AlongMode(step.Clouds, groups, weights);
        _evidence[(int)NoiseSource.SupplyVoltage] = AlongMode(step.SupplyVoltage, groups, weights);
        AdaptSensors(rows, analysis);

        // At the start every window counts as much as all before it.
        var startRate = 1.0 / (4 + _windows++);
        for (var source = 0; source < SourceCount; source++)
        {
            var isSun = source == (int)NoiseSource.Clouds || source / 2 == (int)UnitKind.Generator;
            var rate = isSun ? SunRate : SharedRate;
            _shared[source] = Math.Clamp(_shared[source] * _evidence[source].Factor(Math.Max(rate, startRate / 2)), isSun ? CalmestSun : Calmest, 1000);
        }

        for (var meterClass = 0; meterClass < _meterClass.Length; meterClass++)
        {
            ref var scale = ref _meterClass[meterClass];
            scale = Math.Clamp(scale + Math.Max(1, scale) * (_evidence[SourceCount + meterClass].Factor(Math.Max(SharedRate, startRate)) - 1), 0.7, 100);
        }
    }

    /// <summary>Learns how fast levels move from a smart meter's innovation, in its own sigmas.</summary>
    public void AdaptDrift(UnitKind kind, double normalized)
    {
        var rate = Math.Min(DriftRate, 1.0 / layout.Units.Length);
        _drift[(int)kind] = Math.Clamp(_drift[(int)kind] * Evidence.Of(1, normalized, 1).Factor(rate), 0.1, 100);
    }

    public void Restart()
    {
        _windows = 0;
        Array.ForEach(Scales, scales => Array.Fill(scales, 1));
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_windows);
        Array.ForEach(Scales, writer.WriteArray);
    }

    public void Restore(BinaryReader reader)
    {
        _windows = reader.ReadInt64();
        Array.ForEach(Scales, reader.ReadArray);
    }

    private static double[] Ones(int count) => [.. Enumerable.Repeat(1.0, count)];

    private Evidence AlongMode(Mode mode, LoadGroups groups, InnovationWeights weights)
    {
        var jacobian = weights.WhitenedJacobian;
        if (_amounts.Length != jacobian.Columns || _effects.Length != jacobian.Rows)
        {
            (_amounts, _effects) = (new double[jacobian.Columns], new double[jacobian.Rows]);
        }

        mode.Group(groups, _amounts);
        Dense.Multiply(_effects, jacobian, _amounts);
        return Evidence.Of(1, TensorPrimitives.Dot<double>(_amounts, weights.StateScores), TensorPrimitives.SumOfSquares<double>(_effects));
    }

    private void AdaptSensors(List<Row> rows, Analysis analysis)
    {
        for (var index = 0; index < rows.Count; index++)
        {
            var row = rows[index];
            if (row.IsWithheld || row.IsDead || row.Recalled is not null || (!row.IsUsed && row.Strikes > 0))
            {
                continue;
            }

            // A first rejection counts as a large residual, or understated sigmas would hide behind the screening.
            var evidence = row.IsUsed
                ? Evidence.Of(row.Observation.Variance * OfSensor(row.Sensor), analysis.Weights.Values[index], analysis.Weights.RowInformation[index])
                : new Evidence(LargestRatio / 2, 0.5);
            _evidence[SourceCount + (int)layout.Feeder.Sensors[row.Sensor].Class] += evidence;
            _sensor[row.Sensor] = Math.Clamp(_sensor[row.Sensor] * evidence.Factor(SensorRate), 0.8, 25);
        }
    }

    /// <summary>What a window saw of a variance, and what it expected to see; the latter is 1 for one fully seen draw.</summary>
    private readonly record struct Evidence(double Seen, double Expected)
    {
        public static Evidence operator +(Evidence first, Evidence second) => new(first.Seen + second.Seen, first.Expected + second.Expected);

        public static Evidence Of(double variance, double score, double information) =>
            new(variance * Math.Min(score * score, LargestRatio * information), variance * information);

        public double Factor(double rate) => 1 + rate * (Seen - Expected) / Math.Max(Expected, 0.5);
    }
}
