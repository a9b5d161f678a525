using DistSE.Estimation;
using DistSE.Estimation.Dynamic.VoltageState;
using DistSE.Formats;
using DistSE.Grid;
using DistSE.Grid.Converters;
using DistSE.Metering;
using DistSE.Planning.Partition;
using DistSE.Simulation;
using DistSE.Tests.Simulation;

namespace DistSE.Tests.Estimation.Dynamic;

public class VoltageFilterTests
{
    // A stiff switch, a lateral behind a breaker, a delta load, and a generator on the same nodes as a load.
    private static readonly Network Awkward = NetworkFile.ReadScript("""
        New Circuit.t basekv=4.16 bus1=s
        New Line.head bus1=s bus2=a r1=0.2 x1=0.4 r0=0.5 x0=1 c1=0 c0=0
        New Line.joint bus1=a bus2=b r1=1e-6 x1=0 r0=1e-6 x0=0 c1=0 c0=0
        New Line.breaker bus1=b bus2=c switch=yes
        New Line.lateral bus1=c bus2=d r1=0.3 x1=0.3 r0=0.6 x0=0.9 c1=0 c0=0
        New Load.b bus1=b kv=4.16 kw=400 kvar=150 conn=delta
        New Load.d bus1=d kv=4.16 kw=300 kvar=100
        New Generator.pv bus1=d kv=4.16 kw=150 pf=1
        Set VoltageBases=[4.16]
        CalcVoltageBases
        """);

    private static readonly Feeder Small = MeterLayout.Create(Awkward, MeterPlan.Dense, seed: 1);

    [Fact]
    public void The_state_holds_every_phasor_of_a_power_flow()
    {
        var (topology, coordinates) = (new Topology(Awkward), new VoltageCoordinates(Awkward));
        var phasors = new PowerFlow(topology).Solve();
        var decoded = coordinates.Decode(coordinates.Encode(phasors), coordinates.LegCurrents(topology));
        Assert.All(phasors.Zip(decoded), pair => Assert.InRange((pair.First - pair.Second).Magnitude, 0, 1e-3));
    }

    [Fact]
    public void Holts_forecast_catches_up_with_a_ramp()
    {
        var holt = new HoltSmoothing(1);
        double[] state = [0];
        for (var step = 0; step <= 600; step++)
        {
            state[0] = step;
            holt.Advance(state);
        }

        Assert.Equal(601, state[0], 3);
    }

    [Theory]
    [InlineData("enkf-voltage")]
    [InlineData("ukf")]
    public void With_the_papers_meters_it_reaches_the_papers_error(string method)
    {
        var errors = IdealRun.Errors(IdealRun.Paper, new() { Method = method }, windows: 20);
        Assert.InRange(errors.MagnitudeRmsePu!.Value, 0, 7.3e-4);
        Assert.InRange(errors.CurrentRmseAmps!.Value, 0, 0.5);
        Assert.InRange(errors.Inside95!.Value, 0.8, 1);
    }

    [Fact]
    public void Inflation_and_more_members_each_keep_a_small_ensemble_from_diverging()
    {
        var plain = new EstimatorOptions { Method = "enkf-voltage", Members = 150, Relaxation = 0 };
        var (neither, inflated, larger) = (Errors(plain), Errors(plain with { Relaxation = 0.5 }), Errors(plain with { Members = 400 }));
        Assert.True(inflated.Inside95 > neither.Inside95);
        Assert.True(larger.CurrentRmseAmps < neither.CurrentRmseAmps);

        static ErrorTally Errors(EstimatorOptions options) => IdealRun.Errors(IdealRun.Paper, options, windows: 20);
    }

    [Theory]
    [InlineData("enkf-voltage")]
    [InlineData("ukf")]
    public void A_reported_switching_is_followed_at_once_through_stiff_switches(string method)
    {
        var run = new IdealRun(Small, new() { Faults = [new Fault(FaultKind.Switch, "line.breaker") { AtSeconds = 70, ForSeconds = 20 }] });
        run.Play(Methods.Create(Small, new() { Method = method }), 60);
        var errors = run.Scorer.Errors;
        Assert.Equal(0, errors.DeadShownLive);
        Assert.InRange(errors.LargestErrorPu, 0, 4e-3);
        Assert.InRange(errors.CurrentRmseAmps!.Value, 0, 2);
        Assert.Equal((0, 0), (run.Scorer.Detection.MissedCount, run.Scorer.Detection.FalseAlarms.Count));
    }

    [Theory]
    [InlineData("enkf-voltage")]
    [InlineData("ukf")]
    public void A_virtual_fill_follows_a_load_step_that_a_held_one_misses_and_does_not_narrow_the_band(string method)
    {
        var feeder = new Feeder(Awkward, [.. Small.Sensors.Where(sensor => !sensor.Id.StartsWith("tm-b", StringComparison.Ordinal)).Select(sensor => sensor with { IntervalSeconds = 0 })]);
        var meter = Array.FindIndex(feeder.Sensors, sensor => sensor.Id == "ami-b.p");
        var (filled, held, bare) = (Run(AmiFill.Virtual), Run(AmiFill.Hold), Run(AmiFill.None));
        Assert.InRange(Math.Abs(filled.Estimate.VirtualAmi.Single(reading => reading.Sensor == meter).Value - filled.TrueWatts), 0, 15_000);
        Assert.InRange(Math.Abs(held.Estimate.VirtualAmi.Single(reading => reading.Sensor == meter).Value - held.TrueWatts), 50_000, 150_000);
        Assert.Empty(bare.Estimate.VirtualAmi);
        Assert.NotEqual(bare.Estimate.Phasors, filled.Estimate.Phasors);
        Assert.NotEqual(bare.Estimate.Phasors, held.Estimate.Phasors);
        Assert.InRange(filled.Estimate.Sigma!.LoadVa[0].Real / bare.Estimate.Sigma!.LoadVa[0].Real, 0.9, 1.1);

        (Estimate Estimate, double TrueWatts) Run(AmiFill fill)
        {
            var run = new IdealRun(feeder, new() { Faults = [new Fault(FaultKind.LoadStep, "load.b") { AtSeconds = 20, Size = 100 }] });
            return (run.Play(Methods.Create(feeder, new() { Method = method, AmiFill = fill }), 40), run.Simulator.Truth.LoadVa(0).Real);
        }
    }

    [Fact]
    public void A_dc_link_is_simulated_and_checked_against_its_target_in_a_partitioned_run()
    {
        var network = NetworkFile.Read(Repository.File("samples/ieee33-converters/scenario1.dss"));
        var side = network.Injections.OfType<ConverterTerminal>().First();
        var dc = new Sensor { Id = "dc", Class = MeterClass.Scada, Quantity = Quantity.VoltageMagnitude, Element = side.Name, Phase = "dc", SigmaFraction = 0.001 };
        var feeder = new Feeder(network, [dc, .. IdealRun.Paper.Sensors.Where(sensor => sensor.Element.StartsWith("line", StringComparison.Ordinal))]);
        var residual = new IdealRun(feeder).Play(Estimators.Create(feeder, new() { Method = "enkf-voltage", Partition = "3-23" }), 2).Residuals[0];
        Assert.Equal((0, ResidualStatus.Used), (residual.Sensor, residual.Status));
        Assert.InRange(residual.Measured / side.Converter.DcVolts, 0.995, 1.005);
    }

    [Fact]
    public void A_spike_is_weighted_down_and_hardly_moves_the_estimate()
    {
        var (run, estimator) = (new IdealRun(IdealRun.Paper), Estimators.Create(IdealRun.Paper, new() { Method = "ukf" }));
        run.Play(estimator, 10);
        var spoilt = Array.FindIndex(IdealRun.Paper.Sensors, sensor => sensor.Quantity == Quantity.VoltageMagnitude);
        var window = run.NextWindow();
        var estimate = estimator.Step(window with { Readings = [.. window.Readings.Select(reading => reading with { Value = reading.Value * (reading.Sensor == spoilt ? 1.5 : 1) })] });
        Assert.Equal(ResidualStatus.Downweighted, estimate.Residuals.Single(residual => residual.Sensor == spoilt).Status);
        Assert.Equal(1, estimate.Volts(0).Magnitude / run.Simulator.Truth.Volts(0).Magnitude, 3e-3);
    }

    [Fact]
    public void The_process_noise_grows_when_loads_move_more_than_households_do()
    {
        Fault[] steps = [.. Enumerable.Range(1, 20).Select(step => new Fault(FaultKind.LoadStep, "load.d") { AtSeconds = 4 * step, ForSeconds = 2, Size = 40 })];
        Assert.True(Factor(steps) > 3 * Factor([]));

        static double Factor(Fault[] faults) => new IdealRun(Small, new() { Faults = faults }).Play(Methods.Create(Small, new() { Method = "ukf" }), 40).Inflation!.Value;
    }

    [Theory]
    [InlineData("enkf-voltage")]
    [InlineData("ukf")]
    public void Absurd_readings_and_silence_never_give_a_number_that_is_not_finite(string method)
    {
        Fault[] faults = [new(FaultKind.Scale, "all") { AtSeconds = 10, ForSeconds = 30, Size = 1e6 }, new(FaultKind.Silence, "all") { AtSeconds = 40, ForSeconds = 20 }];
        var (run, filter) = (new IdealRun(Small, new() { Faults = faults }), Methods.Create(Small, new() { Method = method }));
        for (var window = 0; window < 60; window++)
        {
            var estimate = run.Play(filter, 1);
            Assert.All([.. estimate.Phasors.Select(phasor => phasor.Magnitude), .. estimate.Sigma!.CurrentAmps], value => Assert.True(double.IsFinite(value)));
        }

        run.Scorer.TakeErrors();
        run.Play(filter, 10);
        Assert.InRange(run.Scorer.Errors.MagnitudeRmsePu!.Value, 0, 2e-3);
    }

    [Theory]
    [InlineData("enkf-voltage")]
    [InlineData("ukf")]
    public void A_restored_filter_goes_on_bit_for_bit(string method) =>
        new IdealRun(Small, new() { Faults = [new Fault(FaultKind.Switch, "line.breaker") { AtSeconds = 8, ForSeconds = 10 }] })
            .AssertRestoresExactly(new() { Method = method }, windowsBefore: 6, windowsAfter: 12);

    [Theory]
    [InlineData("enkf-voltage")]
    [InlineData("ukf")]
    public void A_feeder_that_is_too_large_is_refused_with_its_cost(string method)
    {
        var sections = Enumerable.Range(1, 2000).Select(bus => $"New Line.{bus} bus1={bus - 1} bus2={bus} length=0.001\nNew Load.{bus} bus1={bus} kv=12.47 kw=1");
        var network = NetworkFile.ReadScript($"New Circuit.long basekv=12.47 bus1=0\n{string.Join('\n', sections)}\nSet VoltageBases=[12.47]\nCalcVoltageBases");
        Assert.Matches(@"too large: 12006 states .* s a window", Assert.Throws<InputException>(() => Methods.Create(new Feeder(network, []), new() { Method = method })).Message);
    }
}
