using System.Numerics;
using DistSE.Estimation;
using DistSE.Estimation.Static;
using DistSE.Formats;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Metering.Intake;
using DistSE.Numerics;
using DistSE.Simulation;

namespace DistSE.Tests.Estimation.Static;

public class SnapshotEstimatorTests
{
    private const string Lateral = """
        new circuit.lateral basekv=12.47 bus1=a
        new line.ab bus1=a bus2=b r1=0.5 x1=0.6 r0=1 x0=1.5 c1=0 c0=0 length=1
        new line.bc bus1=b bus2=c r1=0.5 x1=0.6 r0=1 x0=1.5 c1=0 c0=0 length=1
        new line.cd bus1=c bus2=d r1=0.5 x1=0.6 r0=1 x0=1.5 c1=0 c0=0 length=1
        new load.b bus1=b kv=12.47 kw=600 kvar=200
        new load.c bus1=c kv=12.47 kw=900 kvar=300
        new load.d bus1=d kv=12.47 kw=300 kvar=150
        set voltagebases=[12.47]
        calcvoltagebases
        """;

    public static MatrixTheoryData<string, string, double> Faults => new(
        ["wls", "linear"],
        ["Scada.line.2-3.ActivePower.b", "Pmu.line.13-14.VoltageMagnitude.a", "Pmu.line.13-14.CurrentAngle.c", "Scada.load.24a.ReactivePower.a"],
        [0, -1, 1000]);

    public static MatrixTheoryData<string, double> LateralFlows => new(["wls", "linear", "robust", "lav"], [0.3, 3, 4, 100, 1000]);

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_planted_error_is_named_and_harms_nothing(string method, string id, double factor)
    {
        var metered = new MeteredCase(MeteredCase.Ieee33);
        var (values, bad) = (metered.Exact.ToArray(), metered.Sensor(id));
        values[bad] *= factor;
        var estimate = metered.Estimator(method).Step(MeteredCase.WindowOf(values));
        Assert.Equal([id], Rejected(metered, estimate));
        Assert.InRange(metered.LargestErrorPu(estimate), 0, 1e-5);
    }

    [Fact]
    public void A_voltage_with_an_error_in_percent_that_drops_to_zero_is_rejected()
    {
        var metered = new MeteredCase(MeteredCase.Ieee33);
        var feeder = new Feeder(metered.Feeder.Network, [.. metered.Feeder.Sensors.Select(sensor => sensor.Quantity == Quantity.VoltageMagnitude ? sensor with { Sigma = 0, SigmaFraction = 0.002 } : sensor)]);
        var values = metered.Exact.ToArray();
        values[metered.Sensor("Pmu.line.1-2.VoltageMagnitude.a")] = 0;
        var estimate = Methods.Create(feeder, new EstimatorOptions { Method = "wls" }).Step(MeteredCase.WindowOf(values));
        Assert.Equal(["Pmu.line.1-2.VoltageMagnitude.a"], Rejected(metered, estimate));
    }

    [Fact]
    public void Readings_that_nothing_checks_are_critical()
    {
        var metered = new MeteredCase(NetworkFile.ReadScript(Lateral), sensor => sensor.Element.StartsWith("load", StringComparison.Ordinal) || sensor.Element == "line.bc" || IsVoltage(sensor));
        var estimate = metered.Estimator("wls").Step(MeteredCase.WindowOf(metered.Exact));
        var critical = estimate.Residuals.Where(residual => residual.IsCritical).Select(residual => metered.Feeder.Sensors[residual.Sensor].Element);
        Assert.Equal(Enumerable.Repeat("load.b", 6), critical);
    }

    [Fact]
    public void Without_pseudo_measurements_the_unseen_buses_are_named()
    {
        var metered = new MeteredCase(NetworkFile.ReadScript(Lateral), sensor => sensor.Element is "load.b" or "line.bc" || IsVoltage(sensor));
        var refusal = Assert.Throws<InputException>(() => metered.Estimator("wls", pseudo: false).Step(MeteredCase.WindowOf(metered.Exact)));
        Assert.EndsWith("do not determine the voltage at bus d", refusal.Message);
        Assert.Equal([1, 2], metered.Estimator("wls").Step(MeteredCase.WindowOf(metered.Exact)).PseudoMeasured);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1.3)]
    public void Unmetered_loads_follow_the_head_flow(double load)
    {
        var metered = new MeteredCase(MeteredCase.Ieee33, sensor => sensor.Element == "line.1-2", load, load);
        var estimate = metered.Estimator("wls").Step(MeteredCase.WindowOf(metered.Exact));
        Assert.Empty(Rejected(metered, estimate));
        Assert.Equal(metered.Feeder.Network.Injections.Length, estimate.PseudoMeasured.Count);
        Assert.InRange(metered.LargestErrorPu(estimate), 0, 5e-4);
    }

    [Fact]
    public void A_smart_meter_is_held_and_trusted_less_as_it_ages()
    {
        var network = NetworkFile.ReadScript(Lateral);
        var meter = new Sensor { Id = "m", Class = MeterClass.Ami, Quantity = Quantity.ActivePower, Element = "load.d", Phase = "total", Sigma = 10, IntervalSeconds = 900 };
        var estimator = Methods.Create(new Feeder(network, [meter]), new EstimatorOptions { Method = "wls" });
        var first = estimator.Step(MeteredCase.WindowOf([100e3])).VirtualAmi.Single();
        var later = estimator.Step(MeteredCase.WindowOf([], 450)).VirtualAmi.Single();
        var forgotten = estimator.Step(MeteredCase.WindowOf([], 4000)).VirtualAmi.Single();
        Assert.Equal(100e3, first.Value, 1.0);
        Assert.Equal(100e3, later.Value, 1.0);
        Assert.InRange(later.Sigma / first.Sigma, 1.1, 2);
        Assert.Equal(300e3, forgotten.Value, 1e3);
    }

    [Fact]
    public void With_hold_a_smart_meter_is_filled_with_its_last_reading_and_not_with_the_estimate()
    {
        var meter = new Sensor { Id = "m", Class = MeterClass.Ami, Quantity = Quantity.ActivePower, Element = "load.d", Phase = "total", Sigma = 10, IntervalSeconds = 900 };
        var feeder = new Feeder(NetworkFile.ReadScript(Lateral), [meter, meter with { Id = "live", Class = MeterClass.Scada, IntervalSeconds = 0 }]);
        double Filled(AmiFill fill) => Methods.Create(feeder, new() { Method = "wls", AmiFill = fill }).Step(MeteredCase.WindowOf([100e3, 110e3])).VirtualAmi.Single().Value;
        Assert.Equal(100e3, Filled(AmiFill.Hold));
        Assert.Equal(110e3, Filled(AmiFill.Virtual), 1.0);
    }

    [Theory]
    [MemberData(nameof(LateralFlows))]
    public void A_meter_that_only_the_model_contradicts_is_believed_unless_it_is_absurd(string method, double factor)
    {
        var isRejected = factor >= 100;
        var network = NetworkFile.ReadScript(Lateral.Replace("load.d bus1=d kv=12.47 kw=300 kvar=150", "load.d bus1=d.1 phases=1 kv=7.2 kw=100 kvar=50"));
        var flow = new Sensor { Id = "cd", Class = MeterClass.Scada, Quantity = Quantity.ActivePower, Element = "line.cd", Phase = "a", Sigma = 1e3 };
        var feeder = new Feeder(network, [flow, flow with { Id = "ab", Element = "line.ab", Phase = "total" }]);
        var estimate = Methods.Create(feeder, new() { Method = method }).Step(MeteredCase.WindowOf([factor * 100e3, 1500e3 + (isRejected ? 1 : factor) * 100e3]));
        Assert.Equal(isRejected ? [0] : [], estimate.Residuals.Where(residual => residual.Status == ResidualStatus.Rejected).Select(residual => residual.Sensor));
    }

    [Fact]
    public void A_switching_drops_the_held_flows_and_a_status_older_than_the_known_one_changes_nothing()
    {
        var flow = new Sensor { Id = "bc", Class = MeterClass.Scada, Quantity = Quantity.ActivePower, Element = "line.bc", Phase = "total", Sigma = 1e3 };
        var status = new Sensor { Id = "cd", Class = MeterClass.Scada, Quantity = Quantity.Status, Element = "line.cd" };
        var estimator = Methods.Create(new Feeder(NetworkFile.ReadScript(Lateral), [flow, status]), new() { Method = "wls" });
        Estimate Status(int number, int stampedIn, double value) =>
            estimator.Step(MeteredCase.WindowOf([], number) with { Readings = [new Reading(1, stampedIn * MeteredCase.PeriodUs, value)] });

        estimator.Step(MeteredCase.WindowOf([1200e3, 1]));
        Assert.Equal(900e3, Status(2, stampedIn: 2, value: 0).LoadVa(1).Real, 20e3);
        Assert.Equal(Complex.Zero, Status(3, stampedIn: 1, value: 1).LoadVa(2));
    }

    [Fact]
    public void A_common_turn_of_the_PMU_angles_changes_nothing()
    {
        var metered = new MeteredCase(MeteredCase.Ieee33);
        var turned = metered.Exact.Select((value, sensor) => metered.Feeder.Sensors[sensor].IsAngle ? Angles.Wrap(value + 2.9) : value);
        Assert.InRange(metered.LargestErrorPu(metered.Estimator("wls").Step(MeteredCase.WindowOf(turned))), 0, 1e-7);
    }

    [Theory]
    [InlineData("wls")]
    [InlineData("linear")]
    public void A_restored_estimator_goes_on_bit_for_bit_across_a_switching(string method)
    {
        var metered = new MeteredCase(MeteredCase.Ieee33, sensor => !sensor.Element.StartsWith("load.1", StringComparison.Ordinal));
        var feeder = new Feeder(metered.Feeder.Network, [.. metered.Feeder.Sensors, new Sensor { Id = "s", Class = MeterClass.Scada, Quantity = Quantity.Status, Element = "line.17-18" }]);
        var (options, random) = (new EstimatorOptions { Method = method }, new RandomStream(2));
        Window[] windows = [.. Enumerable.Range(1, 6).Select(number => MeteredCase.WindowOf([.. metered.Noisy(random), number < 3 ? 1 : 0], number))];
        var estimator = Methods.Create(feeder, options);
        foreach (var window in windows)
        {
            using var saved = new MemoryStream();
            estimator.Save(new BinaryWriter(saved));
            var restored = Methods.Create(feeder, options);
            restored.Restore(new BinaryReader(new MemoryStream(saved.ToArray())));
            var (expected, actual) = (estimator.Step(window), restored.Step(window));
            Assert.Equal(expected.Phasors, actual.Phasors);
            Assert.Equal(expected.Sigma!.MagnitudePu, actual.Sigma!.MagnitudePu);
            Assert.Equal(window.EndUs >= 3 * MeteredCase.PeriodUs, actual.Phasors[feeder.Network.NodesOf(feeder.Network.FindBus("18")!.Value)[0]] == Complex.Zero);
        }
    }

    [Theory]
    [InlineData("linear", "ieee34", 4)]
    [InlineData("wls", "ieee4-yd-bal", 12)]
    public void Rounding_does_not_keep_a_thinly_metered_feeder_from_converging(string method, string name, int seed)
    {
        var feeder = MeterLayout.Create(MeteredCase.Shared(name), MeterPlan.Thin, seed);
        var (simulator, converter) = (new Simulator(feeder, new SimulationOptions { Seed = seed, IdealTiming = true }), new ReadingConverter(feeder));
        var estimator = Methods.Create(feeder, new EstimatorOptions { Method = method });
        foreach (var scan in simulator.Run(100).SelectMany(batch => batch.Readings).GroupBy(raw => raw.TimeUs))
        {
            Reading[] readings = [.. scan.Select(raw => converter.Convert(raw, out var reading) == Conversion.Done ? reading : throw new InvalidDataException(raw.Sensor))];
            Assert.Null(estimator.Step(new Window(scan.Key, MeteredCase.PeriodUs, readings)).Failure);
        }
    }

    [Fact]
    public void The_linear_gain_is_factored_once_for_many_snapshots()
    {
        var (metered, random, solver) = (new MeteredCase(MeteredCase.Ieee33, sensor => sensor.Quantity is not (Quantity.CurrentMagnitude or Quantity.CurrentAngle)), new RandomStream(4), new ConstantGain());
        var model = new SnapshotModel(metered.Feeder, new Topology(metered.Feeder.Network), new EstimatorOptions());
        model.Problem.Start = metered.Truth;
        for (var snapshot = 0; snapshot < 10; snapshot++)
        {
            var values = metered.Noisy(random);
            Assert.True(solver.Solve(model.Pose(sensor => (values[sensor], metered.Feeder.Sensors[sensor].NoiseVariance(metered.Exact[sensor]))), model.Problem.Weights(), metered.Truth).Converged);
        }

        Assert.Equal(1, solver.Factorisations);
    }

    private static bool IsVoltage(Sensor sensor) => sensor.Quantity is Quantity.VoltageMagnitude or Quantity.VoltageAngle;

    private static IEnumerable<string> Rejected(MeteredCase metered, Estimate estimate) =>
        estimate.Residuals.Where(residual => residual.Status == ResidualStatus.Rejected).Select(residual => metered.Feeder.Sensors[residual.Sensor].Id);
}
