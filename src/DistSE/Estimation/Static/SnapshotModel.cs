using System.Numerics;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Estimation.Static;

/// <summary>Poses a feeder's snapshots under one topology: a row for every analogue sensor, then one for everything that may be assumed.</summary>
internal sealed class SnapshotModel
{
    private const double LoadFactorTolerance = 0.02;
    private const double LeastLoadFactor = 0.02;
    private const double MostLoadFactor = 20;
    private const int MostLoadFactorRounds = 4;

    // A sigma beyond this, in SI units, says that there is no reading.
    private const double UselessSigma = 1e12;

    private readonly int[] _sensorOfRow;
    private readonly CurrentPhasors _currents;
    private readonly PseudoLoads? _pseudoLoads;
    private readonly AbsurdFlows? _absurdFlows;

    /// <param name="topology">It must not change afterwards.</param>
    public SnapshotModel(Feeder feeder, Topology topology, EstimatorOptions options)
    {
        (Feeder, Options, Measurements) = (feeder, options, new MeasurementModel(feeder, topology));
        Reference = ModelFlow.Solve(topology, withLoads: !options.ReadingsOnly);
        var kirchhoff = new KirchhoffSums(topology);
        List<SnapshotRow> rows = [];
        RowOfSensor = new int[feeder.Sensors.Length];
        for (var sensor = 0; sensor < RowOfSensor.Length; sensor++)
        {
            var isLive = !feeder.Sensors[sensor].IsDiscrete && IsLive(Measurements[sensor], kirchhoff);
            RowOfSensor[sensor] = isLive ? rows.Count : -1;
            rows.AddRange(isLive ? [new SnapshotRow(RowKind.Sensor, sensor, Measurements[sensor])] : []);
        }

        _sensorOfRow = [.. rows.Select(row => row.Index)];
        _currents = new CurrentPhasors(feeder, rows);
        _pseudoLoads = options is { PseudoMeasurements: true, ReadingsOnly: false } ? new PseudoLoads(feeder, kirchhoff, Reference, rows) : null;
        _absurdFlows = _pseudoLoads is null ? null : new AbsurdFlows(feeder, rows, Reference, MostLoadFactor);
        Sources = new SourceRows(feeder, topology, options, rows);
        List<(SnapshotRow Row, double Value, double Sigma)> devices = [.. ConverterRows.Of(topology)];
        Problem = new SnapshotProblem(topology, [.. rows, .. devices.Select(device => device.Row)], Reference) { Kirchhoff = kirchhoff };
        foreach (var (place, device) in devices.Index())
        {
            (Problem.Values[rows.Count + place], Problem.Variances[rows.Count + place]) = (device.Value, device.Sigma * device.Sigma);
        }
    }

    public Feeder Feeder { get; }

    public EstimatorOptions Options { get; }

    public MeasurementModel Measurements { get; }

    /// <summary>The model's power flow.</summary>
    public Complex[] Reference { get; }

    public SnapshotProblem Problem { get; }

    public SourceRows Sources { get; }

    /// <summary>-1 for a position, and for a sensor on what is de-energised or open.</summary>
    public int[] RowOfSensor { get; }

    /// <summary>The sensors' rows come first.</summary>
    public int SensorRowCount => _sensorOfRow.Length;

    /// <summary>Whether some rows are posed against the voltages of the problem's start, so that it pays to pose them again.</summary>
    public bool DependsOnStart => _currents.HasLocalAngles;

    /// <summary>The factor on the model's power in the pseudo-measurements of loads.</summary>
    public double LoadFactor { get; set; } = 1;

    /// <summary>Of the last snapshot. A DC link is no phasor, so its sensors have no rows.</summary>
    public DcReading[] DcReadings { get; private set; } = [];

    /// <summary>Gives the problem its values.</summary>
    /// <param name="reading">A sensor's value and variance, or null where it has none.</param>
    /// <param name="distrustedRows">Readings of loads that are to have pseudo-measurements beside them. Once given, the load factor stays as it is.</param>
    public SnapshotProblem Pose(Func<int, (double Value, double Variance)?> reading, ICollection<int>? distrustedRows = null)
    {
        var (values, variances) = (Problem.Values, Problem.Variances);
        for (var row = 0; row < _sensorOfRow.Length; row++)
        {
            var (value, variance) = reading(_sensorOfRow[row]) ?? (0, double.PositiveInfinity);
            (values[row], variances[row]) = (value, variance < UselessSigma * UselessSigma ? variance : double.PositiveInfinity);
        }

        _currents.Fill(Problem);
        DcReadings = ConverterRows.DcReadings(Feeder, reading);
        Sources.Fill(Problem);
        var isScaled = _pseudoLoads?.Fill(Problem, LoadFactor, distrustedRows ?? []) ?? false;
        _absurdFlows?.Remove(Problem);
        if (isScaled && distrustedRows is null)
        {
            FitLoadFactor(_pseudoLoads!);
        }

        return Problem;
    }

    /// <summary>Whether a sensor's row stands in the place of pseudo-measurements.</summary>
    public bool IsLoadMeter(int row) => _pseudoLoads?.IsMeter(row) ?? false;

    private static bool IsLive(Measurand measurand, KirchhoffSums kirchhoff)
    {
        return measurand.IsPower ? measurand.Voltages.Zip(measurand.Currents).Any(pair => HasUnknown(pair.First) && HasUnknown(pair.Second)) : HasUnknown(measurand.Phasor);

        bool HasUnknown(PhasorForm form) => Array.Exists(form.Indices, phasor => kirchhoff.IsLive[phasor]);
    }

    /// <summary>An estimate meets the measured flows, so the sum that it gives the unmetered loads is what the head flow leaves for them.</summary>
    private void FitLoadFactor(PseudoLoads loads)
    {
        var phasors = Problem.Start;
        for (var round = 0; round < MostLoadFactorRounds; round++)
        {
            phasors = new GaussNewton { MostIterations = 1 }.Solve(Problem, Problem.Weights(), phasors).Phasors;
            if (loads.FittedFactor(Problem, phasors) is not { } fitted || !double.IsFinite(fitted))
            {
                return;
            }

            var factor = Math.Clamp(fitted, LeastLoadFactor, MostLoadFactor);
            var hasSettled = Math.Abs(factor - LoadFactor) < LoadFactorTolerance * factor;
            loads.Fill(Problem, LoadFactor = factor, []);
            if (hasSettled)
            {
                return;
            }
        }
    }
}
