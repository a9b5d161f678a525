using DistSE.Benchmarks.Papers.Studies;
using DistSE.Estimation;
using DistSE.Estimation.Static.Lav;
using DistSE.Formats;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;
using DistSE.Tests.Grid.Converters;

namespace DistSE.Tests.Estimation.Static;

public class PaperMethodTests
{
    private const string TwoBuses = """
        New Circuit.c bus1=a basekv=12.47
        New Line.ab bus1=a bus2=b r1=1 x1=2 r0=2 x0=5 c1=0 c0=0 length=1
        New Load.l bus1=b kv=12.47 kw=900 kvar=300

        """;

    private const string Bases = "\nSet VoltageBases=[12.47]\nCalcVoltageBases\n";

    public static TheoryData<string> Four => ["cross-approximation", "fast-decoupled", "robust", "lav"];

    public static TheoryData<string, string> InScope => new(
        from method in (string[])["cross-approximation", "fast-decoupled", "robust", "lav"]
        from feeder in (string[])["ieee33", "ieee13", "ieee34", "ieee37", "ieee123", "case33bw", "case69", "case14"]
        where (method, feeder) is not (("cross-approximation", "case14") or ("cross-approximation" or "fast-decoupled", "ieee37"))
        select (method, feeder));

    [Theory]
    [MemberData(nameof(InScope))]
    public void Exact_readings_give_back_the_power_flow(string method, string feeder)
    {
        var (network, random) = (Load(feeder), new RandomStream(3));
        var trial = new Trial(network, Meters.Full(network), Trial.Relative(0.01), Trial.WithLoads(network, () => random.Uniform(0.6, 1.1)));
        var estimate = trial.Estimate(trial.Exact, new EstimatorOptions { Method = method });

        Assert.InRange(trial.PhasorErrorsPu(estimate.Phasors).Max(), 0, 1e-6);
        Assert.All(estimate.Residuals, residual => Assert.Equal(ResidualStatus.Used, residual.Status));
    }

    [Theory]
    [InlineData("cross-approximation", "ieee13")]
    [InlineData("cross-approximation", "ieee123")]
    [InlineData("fast-decoupled", "ieee13")]
    [InlineData("fast-decoupled", "ieee123")]
    [InlineData("robust", "ieee37")]
    [InlineData("lav", "ieee13")]
    [InlineData("lav", "ieee37")]
    public void Lone_amperes_pmus_and_guessed_loads_converge_near_wls(string method, string feeder)
    {
        var thin = new MeteredCase(Load(feeder), sensor => !sensor.Element.StartsWith("load.", StringComparison.Ordinal));
        var window = MeteredCase.WindowOf(thin.Noisy(new RandomStream(5)));
        var (estimate, wls) = (thin.Estimator(method).Step(window), thin.Estimator("wls").Step(window));

        Assert.Null(estimate.Failure);
        Assert.All(wls.Layout.Voltages.Index(), row =>
            Assert.Equal(wls.Volts(row.Index).Magnitude, estimate.Volts(row.Index).Magnitude, 2 * wls.Sigma!.MagnitudePu[row.Index] * row.Item.BaseVolts));
    }

    [Theory]
    [MemberData(nameof(Four))]
    public void Gross_errors_are_named_and_do_no_harm(string method)
    {
        var network = MeteredCase.Ieee33;
        var trial = new Trial(network, Meters.Full(network), Trial.Relative(0.01));
        double[] values = [.. trial.Exact];
        int Find(string element, Quantity quantity) => Array.FindIndex(trial.Feeder.Sensors, sensor => sensor.Element == element && sensor.Quantity == quantity);
        int[] spoilt = [Find("bus.7", Quantity.VoltageMagnitude), Find("line.3-4", Quantity.ActivePower), Find("line.28-29", Quantity.CurrentMagnitude)];
        (values[spoilt[0]], values[spoilt[1]], values[spoilt[2]]) = (0.8 * values[spoilt[0]], 1000 * values[spoilt[1]], 1.5 * values[spoilt[2]]);
        var estimate = trial.Estimate(values, new EstimatorOptions { Method = method });

        Assert.Equal(spoilt, estimate.Residuals.Where(residual => residual.Status == ResidualStatus.Rejected).Select(residual => residual.Sensor));
        Assert.InRange(trial.PhasorErrorsPu(estimate.Phasors).Max(), 0, 1e-5);
    }

    [Theory]
    [MemberData(nameof(Four))]
    public void A_restored_estimator_gives_the_same_bits(string method)
    {
        var (metered, random) = (new MeteredCase(MeteredCase.Ieee33), new RandomStream(1));
        var (first, second) = (metered.Estimator(method), metered.Estimator(method));
        first.Step(MeteredCase.WindowOf(metered.Noisy(random)));
        using var saved = new MemoryStream();
        first.Save(new BinaryWriter(saved));
        saved.Position = 0;
        second.Restore(new BinaryReader(saved));
        var window = MeteredCase.WindowOf(metered.Noisy(random), 2);

        Assert.Equal(first.Step(window).Phasors, second.Step(window).Phasors);
    }

    [Fact]
    public void Lav_claims_the_sigmas_of_a_median()
    {
        var metered = new MeteredCase(MeteredCase.Ieee33);
        double Sigma(string method) => metered.Estimator(method).Step(MeteredCase.WindowOf(metered.Exact)).Sigma!.MagnitudePu.Average();
        Assert.Equal(1.253, Sigma("lav") / Sigma("wls"), 0.005);
    }

    [Fact]
    public void Lav_of_one_quantity_is_its_weighted_median()
    {
        var network = NetworkFile.ReadScript(TwoBuses + Bases);
        (double Factor, double Sigma)[] readings = [(0.9, 3), (1.0, 3), (1.05, 3), (1.2, 1), (1.3, 2)];
        var meters = readings.Select((reading, k) =>
            new Sensor { Id = $"p{k}", Class = MeterClass.Scada, Quantity = Quantity.ActivePower, Element = "load.l", Phase = "a", Sigma = 1e4 * reading.Sigma });
        var trial = new Trial(network, meters, (sensor, _, _) => sensor.Sigma);
        var solution = LavSolver.Minimize(trial.Pose([.. readings.Select(reading => 3e5 * reading.Factor)]));

        Assert.Equal(1.2 * 3e5, trial.Model.Measurements[0].Evaluate(solution.Phasors), 1);
    }

    [Theory]
    [InlineData("cross-approximation", "New Line.bc bus1=b bus2=c\nNew Line.ca bus1=c bus2=a", "line.bc: is outside the scope of cross-approximation: it closes a loop")]
    [InlineData("fast-decoupled", "New Load.n bus1=b.1.2.3.4 kv=12.47 kw=9\nNew Reactor.g phases=1 bus1=b.4 r=1 x=0", "bus.b: is outside the scope of fast-decoupled: its node 4 is a neutral")]
    [InlineData(
        "cross-approximation",
        "New Transformer.t buses=[b c] conns=[delta delta] kvs=[12.47 12.47]\nNew Load.d bus1=c conn=delta kv=12.47 kw=9",
        "load.d: is outside the scope of cross-approximation: it lies in an ungrounded section")]
    public void A_feeder_out_of_scope_is_refused_with_the_assumption_that_it_breaks(string method, string more, string message)
    {
        var feeder = new Feeder(NetworkFile.ReadScript(TwoBuses + more + Bases), []);

        Assert.Contains(message, Assert.Throws<InputException>(() => Methods.Create(feeder, new EstimatorOptions { Method = method })).Message);
    }

    [Theory]
    [InlineData("cross-approximation")]
    [InlineData("fast-decoupled")]
    public void Converters_are_out_of_scope(string method)
    {
        var feeder = new Feeder(ConverterCase.Sample("scenario1"), []);

        Assert.Contains("snop.tie: is outside the scope", Assert.Throws<InputException>(() => Methods.Create(feeder, new EstimatorOptions { Method = method })).Message);
    }

    [Fact]
    public void Cross_approximation_gives_the_voltage_behind_a_generators_reactance()
    {
        var network = NetworkFile.ReadScript(TwoBuses + "New Generator.g bus1=b kv=12.47 kw=500 kvar=200 kva=1000 xdp=0.3 xrdp=20" + Bases);
        var trial = new Trial(network, Meters.Full(network), Trial.Relative(0.01));
        var estimate = trial.Estimate(trial.Exact, new EstimatorOptions { Method = "cross-approximation" });

        var volts = trial.Truth[network.NodesOf(network.FindBus("b")!.Value)[0]].Magnitude / network.Buses[0].BaseVolts;
        var inside = estimate.Devices.First(row => row is { Element: "generator.g", Quantity: "internal_voltage_pu" });
        Assert.Equal((volts + new System.Numerics.Complex(0.3 / 20, 0.3) * new System.Numerics.Complex(0.5, -0.2) / volts).Magnitude, inside.Value, 1e-5);
    }

    private static Network Load(string feeder) => feeder == "ieee33" ? MeteredCase.Ieee33
        : feeder.StartsWith("case", StringComparison.Ordinal) ? NetworkFile.Read(Repository.Shared($"matpower/{feeder}.m"))
        : MeteredCase.Shared(feeder);
}
