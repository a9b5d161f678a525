using System.Numerics;
using DistSE.Estimation.Screening;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>What a row should read at the operating point, with its sensor's bias and the PMUs' rotation, and how surely.</summary>
internal sealed class ReadingModel(StateLayout layout, OperatingPoint point, Linearization linearization, Inflation inflation, TypicalValues typicals)
{
    // A reading of another time or topology is predicted with this one's slopes, and so less surely.
    private const double OffsetDoubt = 0.1;

    // What a meter on a dead line may show.
    private const double DeadVoltagePu = 0.05;
    private const double DeadAmps = 0.5;
    private const double DeadWatts = 1000;
    private const double UnknownAngleVariance = 10;

    private readonly MeasurementModel _model = new(layout.Feeder, point.Topology);
    private readonly List<GradientTerm> _gradient = [];
    private readonly Complex[] _currentFactors = new Complex[layout.Feeder.Sites.Select(site => site.Nodes.Length).DefaultIfEmpty().Max()];

    /// <summary>What a faultless sensor would read.</summary>
    public double Value(int sensor) => _model[sensor].Evaluate(point.Phasors);

    /// <summary>Settles the row's variance and scales for the present operating point.</summary>
    public void Prepare(Row row)
    {
        var (sensor, site, value) = (layout.Feeder.Sensors[row.Sensor], layout.Feeder.Sites[row.Sensor], Value(row.Sensor));
        row.IsDead = !Array.Exists(site.Nodes, point.IsLive) || (site.Kind == SiteKind.Branch && _model[row.Sensor].Currents.Length > 0 && !point.Topology[site.Index].Closed);
        row.Variance = row.Observation.Variance * inflation.OfSensor(row.Sensor) + (OffsetDoubt * row.Offset).Squared();
        if (sensor.IsAngle)
        {
            PrepareAngle(row, sensor);
            return;
        }

        // A reading near zero where much is expected is no more exact for it.
        var typical = typicals.Value(row.Sensor, value);
        row.Variance += sensor.SigmaFraction.Squared() * Math.Max(0, 0.04 * value * value - row.Observation.Value.Squared());
        row.Variance += layout.BiasOf[row.Sensor] < 0 ? sensor.BiasVariance(value) : (sensor.BiasFraction * (value - typical)).Squared();
        row.BiasSigma = row.IsDead ? 0 : Math.Sqrt(sensor.BiasVariance(typical)) * (sensor.Bias == 0 && typical < 0 ? -1 : 1);
        if (row.IsDead)
        {
            var deadSigma = sensor.Quantity switch
            {
                Quantity.VoltageMagnitude => DeadVoltagePu * layout.Network.Buses[site.Bus].BaseVolts,
                Quantity.CurrentMagnitude => DeadAmps,
                _ => DeadWatts,
            };
            row.Variance += deadSigma * deadSigma;
        }
    }

    public double Predict(Row row, State state)
    {
        var (measurand, bias) = (_model[row.Sensor], layout.BiasOf[row.Sensor]);
        var error = bias < 0 ? 0 : row.BiasSigma * state.Parameters[bias];
        return row.Offset + error + RotationSlope(row) * state.Parameters[layout.Rotation] + (row.Heading is not null
            ? (HeadingFactor(row) * measurand.Phasor.Evaluate(point.Phasors)).Real + (measurand.Quantity == Quantity.CurrentAngle ? row.Observation.Value : 0)
            : measurand.Evaluate(point.Phasors));
    }

    /// <summary>The prediction in the sensor's own terms, whatever form the analysis took it in.</summary>
    public double Shown(Row row)
    {
        var isAngle = layout.Feeder.Sensors[row.Sensor].IsAngle;
        var isFarOff = row.Heading is not null && !row.IsUsed;
        var shown = isFarOff ? Value(row.Sensor) : row.Predicted;
        return isAngle ? Angles.Wrap(shown) : shown;
    }

    /// <summary>Measured less predicted.</summary>
    public double Miss(Row row, double predicted) =>
        layout.Feeder.Sensors[row.Sensor].IsAngle && row.Heading is null ? Angles.Wrap(row.Observation.Value - predicted) : row.Observation.Value - predicted;

    /// <summary>The row's change for each radian by which its PMU's clock turns it.</summary>
    public double RotationSlope(Row row) => !layout.Feeder.Sensors[row.Sensor].IsAngle || row.IsDead ? 0
        : row.Heading is null ? 1 : Complex.Abs(_model[row.Sensor].Phasor.Evaluate(point.Phasors)) / row.HeadingAmps;

    public SplitGradient Gradient(Row row) => Gradient(row.Sensor, row.Heading is null ? null : HeadingFactor(row));

    /// <param name="factor">Where given, the value is the real part of this times the sensor's phasor.</param>
    public SplitGradient Gradient(int sensor, Complex? factor = null)
    {
        var measurand = _model[sensor];
        _gradient.Clear();
        if (factor is { } given)
        {
            Measurand.AddScaled(measurand.Phasor, given, _gradient);
            _currentFactors[0] = given;
        }
        else
        {
            measurand.AddGradient(point.Phasors, _gradient);
            for (var k = 0; k < measurand.Currents.Length; k++)
            {
                _currentFactors[k] = measurand.CurrentFactor(k, point.Phasors);
            }
        }

        return linearization.Split(_gradient, layout.Feeder.Sites[sensor], _currentFactors.AsSpan(0, measurand.Currents.Length));
    }

    /// <summary>Along the measured direction lies the magnitude; across it, the angle's error.</summary>
    private Complex HeadingFactor(Row row) => Complex.Conjugate(row.Heading!.Value)
        * (layout.Feeder.Sensors[row.Sensor].IsAngle ? -Complex.ImaginaryOne / row.HeadingAmps : Complex.One);

    private void PrepareAngle(Row row, Sensor sensor)
    {
        if (sensor.Quantity == Quantity.CurrentAngle)
        {
            // The angle of a current that drowns in its magnitude's noise means little.
            var floorAmps = layout.PartnerOf[row.Sensor] is var partner and >= 0 ? Math.Max(layout.Feeder.Sensors[partner].Sigma, 1e-3) : 1e-2;
            row.HeadingAmps = Math.Max(Math.Max(row.HeadingAmps, floorAmps), Complex.Abs(_model[row.Sensor].Phasor.Evaluate(point.Phasors)));
            row.Variance += (floorAmps / row.HeadingAmps).Squared();
        }

        row.BiasSigma = RotationSlope(row) * Math.Sqrt(sensor.BiasVariance(0));
        row.Variance += row.IsDead ? UnknownAngleVariance : 0;
    }
}
