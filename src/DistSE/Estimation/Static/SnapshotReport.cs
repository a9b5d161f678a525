using System.Numerics;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Static;

/// <summary>Turns a snapshot's solution into an estimate with sigmas, residuals and virtual AMI.</summary>
/// <param name="solution">With its weights and gain.</param>
internal sealed class SnapshotReport(SnapshotModel model, SnapshotSolution solution)
{
    // Of a sensor on what is de-energised or open, which should read zero.
    private const double LargestIdleResidual = 5;

    private readonly SnapshotProblem _problem = model.Problem;
    private readonly ResidualTests _tests = new(model.Problem, solution);

    /// <param name="driftPu">How far all voltages may have moved together since they were read.</param>
    public Estimate ToEstimate(long timeUs, IReadOnlyList<Residual> residuals, double driftPu)
    {
        var sigmas = new SnapshotSigmas(model, solution.Gain!, solution.Phasors);
        var phasors = model.Options.ReadingsOnly ? solution.Phasors : model.Sources.InModelFrame(_problem.Network, solution.Phasors);
        var devices = DeviceStates.Describe(_problem.Topology, phasors, gradient => SigmaOf(gradient, phasors), model.DcReadings);
        return new Estimate
        {
            TimeUs = timeUs,
            Layout = ResultLayout.Of(_problem.Network),
            Phasors = phasors,
            Topology = _problem.Topology,
            Sigma = sigmas.All(driftPu),
            Residuals = residuals,
            VirtualAmi = [.. VirtualAmi(sigmas)],
            Devices = devices,
            PseudoMeasured = [.. _problem.Rows.Where((row, index) => row.Kind == RowKind.Pseudo && _problem.IsPresent(index)).Select(row => row.Index).Distinct()],
            Iterations = solution.Iterations,
            Consistency = _tests.Consistency,
        };
    }

    public Residual ResidualOf(Observation observation)
    {
        var (sensor, row) = (model.Feeder.Sensors[observation.Sensor], model.RowOfSensor[observation.Sensor]);
        var estimated = model.Measurements[observation.Sensor].Evaluate(solution.Phasors);
        if (observation.IsUsable && row >= 0 && _problem.IsPresent(row))
        {
            return new Residual(observation.Sensor, observation.TimeUs, observation.Value, estimated, _tests.Normalized[row], solution.Status(_problem, row), _tests.IsCritical[row]);
        }

        var difference = !sensor.IsAngle ? observation.Value - estimated : row < 0 ? 0 : Angles.Wrap(observation.Value - estimated);
        var linkVariance = Math.Pow(model.Feeder.Sites[observation.Sensor].DcLink?.DcSigmaVolts ?? 0, 2);
        var normalized = difference / Math.Sqrt(observation.Variance + sensor.BiasVariance(observation.Value) + linkVariance);
        var agrees = observation.IsUsable && Math.Abs(normalized) < LargestIdleResidual;
        return new Residual(observation.Sensor, observation.TimeUs, observation.Value, estimated, normalized, agrees ? ResidualStatus.Used : ResidualStatus.Rejected);
    }

    /// <summary>For a gradient at the turned phasors of the results, which are not those about which the gain was linearised.</summary>
    private double SigmaOf(List<GradientTerm> gradient, Complex[] turned)
    {
        gradient = gradient.ConvertAll(term => term with { Weight = term.Weight * Complex.FromPolarCoordinates(1, turned[term.Index].Phase - solution.Phasors[term.Index].Phase) });
        return Math.Sqrt(solution.Gain!.Variance(ConverterRows.WithoutSourceCurrents(_problem, gradient)));
    }

    private IEnumerable<VirtualReading> VirtualAmi(SnapshotSigmas sigmas)
    {
        var sensors = model.Feeder.Sensors;
        var meters = Enumerable.Range(0, sensors.Length).Where(sensor => sensors[sensor] is { Class: MeterClass.Ami, IsDiscrete: false });
        return model.Options.AmiFill switch
        {
            AmiFill.Virtual =>
                from sensor in meters
                let measurand = model.Measurements[sensor]
                select new VirtualReading(sensor, measurand.Evaluate(solution.Phasors), sigmas.Of(measurand)),
            AmiFill.Hold =>
                from sensor in meters
                let row = model.RowOfSensor[sensor]
                where row >= 0 && _problem.IsPresent(row) && !sensors[sensor].IsAngle
                select new VirtualReading(sensor, _problem.Values[row], Math.Sqrt(_problem.Variances[row])),
            _ => [],
        };
    }
}
