using DistSE.Formats;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;
using DistSE.Simulation;

namespace DistSE.Tests.Simulation;

public class SimulatorTests
{
    private const long Second = UnixTime.UsPerSecond;

    private static readonly Network Ieee33 = NetworkFile.Read(Repository.File("samples/ieee33/Master.dss"));
    private static readonly Feeder Field = MeterLayout.Create(Ieee33, MeterPlan.Field with { AmiIntervalSeconds = 60 }, seed: 1);

    [Fact]
    public void An_impedance_error_moves_every_resistance_and_reactance_up_or_down()
    {
        var truth = new Simulator(new Feeder(Ieee33, []), new() { ImpedanceError = 0.1 }).Truth.Topology.Network;
        var pairs = truth.Branches.OfType<Line>().Zip(Ieee33.Branches.OfType<Line>(), (real, told) => (Real: real.SeriesOhms[0, 0], Told: told.SeriesOhms[0, 0]));

        Assert.Equal([0.9, 1.1], pairs.Select(pair => Math.Round(pair.Real.Real / pair.Told.Real, 9)).Distinct().Order());
        Assert.Equal([0.9, 1.1], pairs.Select(pair => Math.Round(pair.Real.Imaginary / pair.Told.Imaginary, 9)).Distinct().Order());
    }

    [Fact]
    public void A_point_within_its_deadband_is_only_polled_each_minute()
    {
        var feeder = SmallFeeder.With("id,class,quantity,element,phase,deadband\nv,scada,v_mag,bus.end,a,1000");
        var readings = new Simulator(feeder, new() { IdealTiming = true }).Run(130).SelectMany(batch => batch.Readings);

        Assert.Equal([SmallFeeder.At(2), SmallFeeder.At(62), SmallFeeder.At(122)], readings.Select(reading => reading.TimeUs));
    }

    [Fact]
    public void Biases_in_percent_have_the_declared_spread()
    {
        var rows = Enumerable.Range(0, 400).Select(meter => $"v{meter},scada,v_mag,bus.head,a,2\n");
        var simulator = new Simulator(SmallFeeder.With("id,class,quantity,element,phase,bias_pct\n" + string.Concat(rows)), new() { IdealTiming = true });

        var errors = simulator.Run(2).SelectMany(batch => batch.Readings).ToList().ConvertAll(reading => reading.Value / simulator.Truth.Phasors[0].Magnitude - 1);

        Assert.InRange(Math.Sqrt(errors.Average(error => error * error)), 0.017, 0.023);
    }

    [Fact]
    public void The_same_seed_gives_the_same_readings_and_another_seed_others()
    {
        Assert.Equal(Readings(1), Readings(1));
        Assert.NotEqual(Readings(1), Readings(2));

        static List<RawReading> Readings(int seed) => [.. new Simulator(Field, new() { Seed = seed }).Run(10).SelectMany(batch => batch.Readings)];
    }

    [Fact]
    public void Arrivals_are_in_order_with_each_class_at_its_own_rate_and_delay()
    {
        var batches = new Simulator(Field, new()).Run(300).ToList();
        Assert.Equal(batches.Select(batch => batch.ReceivedUs).Order(), batches.Select(batch => batch.ReceivedUs));
        var heard = batches.SelectMany(batch => batch.Readings.Select(reading => (reading.Sensor, reading.TimeUs, DelayUs: batch.ReceivedUs - reading.TimeUs))).ToList();
        Assert.InRange(heard.Count(reading => reading.Sensor == "pmu-1-2.v_mag.a"), 2999, 3000);
        Assert.InRange(heard.Count(reading => reading.Sensor == "rtu-1-2.v.a"), 149, 150);
        Assert.Contains(heard, reading => reading.Sensor.StartsWith("rtu", StringComparison.Ordinal) && reading.TimeUs % (2 * Second) != 0);
        var ami = heard.FindAll(reading => reading.Sensor.StartsWith("ami", StringComparison.Ordinal));
        Assert.NotEmpty(ami);
        Assert.All(ami, reading => Assert.InRange(reading.DelayUs, 20 * Second, 90 * Second));
    }

    [Fact]
    public void Exact_smart_meters_report_the_mean_of_their_interval()
    {
        var simulator = new Simulator(Field, new() { NoiseFactor = 0, IdealTiming = true });
        var load = Ieee33.FindElement("load.24a")!.Value.Index;
        var (watts, readings) = (new List<double>(), new List<RawReading>());
        for (var second = 0; second < 120; second++)
        {
            readings.AddRange(simulator.Step().SelectMany(batch => batch.Readings).Where(reading => reading.Sensor == "ami-24a.p"));
            watts.Add(simulator.Truth.LoadVa(load).Real);
        }

        Assert.Equal(2, readings.Count);
        Assert.Equal(watts.Skip(60).Average() / 1000, readings[1].Value, 6);
    }

    [Fact]
    public void Noise_has_the_declared_sigma_times_the_noise_factor()
    {
        var simulator = new Simulator(Field, new() { NoiseFactor = 3, IdealTiming = true, PmuFramesPerSecond = 1 });
        var node = Ieee33.NodesOf(Ieee33.FindBus("1")!.Value)[0];
        var ratios = simulator.Run(1000).SelectMany(batch => batch.Readings).Where(reading => reading.Sensor == "rtu-1-2.v.a")
            .Select(reading => reading.Value / simulator.Truth.Phasors[node].Magnitude)
            .ToList();
        Assert.InRange(Math.Sqrt(Variance(ratios)), 0.9 * 0.006, 1.1 * 0.006);
    }

    [Fact]
    public void Pmu_angles_turn_together_while_the_truth_stays_in_the_models_frame()
    {
        var simulator = new Simulator(Field, new() { NoiseFactor = 0 });
        var frames = simulator.Run(120).Select(batch => batch.Readings.ToLookup(reading => reading.Sensor, reading => reading.Value))
            .Where(frame => frame.Contains("pmu-1-2.v_ang.a"))
            .Select(frame => (A: frame["pmu-1-2.v_ang.a"].Single(), B: frame["pmu-1-2.v_ang.b"].Single()))
            .ToList();
        Assert.True(frames.Max(frame => frame.A) - frames.Min(frame => frame.A) > 90);
        Assert.All(frames, frame => Assert.InRange(Math.IEEERemainder(frame.A - frame.B, 360), 119, 121));
        Assert.InRange(simulator.Truth.Phasors[0].Phase, -0.02, 0.02);
    }

    [Theory]
    [InlineData(2, 0.10)]
    [InlineData(30, 0.5)]
    [InlineData(900, 1.2)]
    public void Households_change_by_the_measured_variances(int lagSeconds, double kw2PerKw)
    {
        var homes = new Households(20_000, 10, new RandomStream(1));
        var kw = new List<double>();
        for (var second = 0; second < 200_000; second++)
        {
            homes.Advance(10);
            kw.Add(homes.Va.Real / 1000);
        }

        Assert.InRange(kw.Average(), 19, 21);
        Assert.InRange(Variance([.. kw.Skip(lagSeconds).Zip(kw, (later, earlier) => later - earlier)]) / 20, 0.85 * kw2PerKw, 1.15 * kw2PerKw);
    }

    [Fact]
    public void Solar_plants_rest_at_night_and_pass_through_clouds_by_day()
    {
        var feeder = new Feeder(SolarPlants.AddTo(Ieee33, count: 1, shareOfLoad: 0.1, seed: 1), []);
        var ratedWatts = -feeder.Network.Injections[^1].NominalVa.Real;
        Assert.All(Output(hour: 2, seconds: 30), watts => Assert.Equal(0, watts, 6));
        var noon = Output(hour: 12, seconds: 3600);
        Assert.InRange(noon.Max() / ratedWatts, 0.75, 1);
        Assert.InRange(noon.Min() / ratedWatts, 0.2, 0.6);

        List<double> Output(int hour, int seconds)
        {
            var simulator = new Simulator(feeder, new() { StartUs = hour * 3600 * Second });
            return [.. Enumerable.Range(0, seconds).Select(_ => simulator.Step()).Select(_ => -simulator.Truth.LoadVa(feeder.Network.Injections.Length - 1).Real)];
        }
    }

    [Fact]
    public void Wrong_impedances_change_the_truth_but_not_the_model_or_the_loads()
    {
        var (right, wrong) = (new Simulator(Field, new()), new Simulator(Field, new() { ImpedanceError = 0.1 }));
        Assert.Same(Ieee33, wrong.Feeder.Network);
        Assert.Equal(right.Truth.LoadVa(40).Real, wrong.Truth.LoadVa(40).Real, 3);
        var lines = wrong.Truth.Topology.Network.Branches.Zip(Ieee33.Branches, (real, model) => ((Line)real).SeriesOhms[0, 0].Real / ((Line)model).SeriesOhms[0, 0].Real);
        Assert.Equal([0.9, 1.1], lines.Select(ratio => Math.Round(ratio, 9)).Distinct().Order());
    }

    [Theory]
    [InlineData("ieee13")]
    [InlineData("ieee34")]
    [InlineData("ieee37")]
    [InlineData("ieee123")]
    [InlineData("ieee-european-lv")]
    public void Random_layouts_fit_any_feeder_and_read_ungrounded_sections_between_phases(string folder)
    {
        var network = NetworkFile.Read(Directory.GetFiles(Repository.Shared($"feeders/{folder}"), "frozen.dss", SearchOption.AllDirectories)[0]);
        var ungrounded = Grounding.UngroundedBuses(network);
        for (var seed = 0; seed < 3; seed++)
        {
            var feeder = MeterLayout.Create(network, MeterPlan.Random(seed), seed);
            Assert.Distinct(feeder.Sensors.Select(sensor => sensor.Id));
            Assert.All(
                feeder.Sites.Where((site, index) => ungrounded[site.Bus] && feeder.Sensors[index].Quantity == Quantity.VoltageMagnitude),
                site => Assert.Equal(2, site.Nodes.Length));
            var readings = new Simulator(feeder, new() { Seed = seed }).Run(5).SelectMany(batch => batch.Readings).ToList();
            Assert.NotEmpty(readings);
            Assert.All(readings, reading => Assert.True(double.IsFinite(reading.Value)));
        }
    }

    private static double Variance(List<double> values) => MathNet.Numerics.Statistics.Statistics.Variance(values);
}
