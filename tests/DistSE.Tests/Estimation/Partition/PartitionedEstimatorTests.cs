using DistSE.Estimation;
using DistSE.Estimation.Partition;
using DistSE.Formats;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Planning.Partition;
using DistSE.Simulation;
using DistSE.Tests.Simulation;

namespace DistSE.Tests.Estimation.Partition;

public class PartitionedEstimatorTests
{
    private const string PaperCuts = "5-6,8-9";

    // Two branches from one trunk, with an open tie between their ends. The west line is drawn against the flow.
    private const string Fork = """
        New Circuit.t basekv=12.47 bus1=s
        New Linecode.c nphases=3 r1=0.6 x1=0.8 r0=1.2 x0=2 c1=0 c0=0
        New Line.trunk bus1=s bus2=a linecode=c
        New Line.feed bus1=a bus2=b linecode=c
        New Line.east bus1=b bus2=e1 linecode=c
        New Line.east2 bus1=e1 bus2=e2 linecode=c
        New Line.west bus1=w1 bus2=a linecode=c
        New Line.west2 bus1=w1 bus2=w2 linecode=c
        New Line.tie bus1=e2 bus2=w2 linecode=c
        New Transformer.step buses=[w2 lv] conns=[wye delta] kvs=[12.47 4.16] kvas=[500 500] xhl=4
        New Line.delta bus1=lv bus2=lv2 linecode=c length=0.1
        New Load.b bus1=b kv=12.47 kw=300 kvar=100
        New Load.e2 bus1=e2 kv=12.47 kw=600 kvar=200
        New Load.w2 bus1=w2 kv=12.47 kw=500 kvar=200
        New Load.lv2 bus1=lv2 kv=4.16 kw=100 kvar=30 conn=delta
        Open Line.tie 1
        Set VoltageBases=[12.47 4.16]
        CalcVoltageBases
        """;

    private static readonly Feeder Forked = new(NetworkFile.ReadScript(Fork),
    [
        .. Phases(Quantity.VoltageMagnitude, "bus.s"),
        .. ((string[])["line.trunk", "line.east", "line.west", "load.b", "load.e2", "load.w2"])
            .SelectMany(element => Phases(Quantity.ActivePower, element).Concat(Phases(Quantity.ReactivePower, element))),
        .. ((string[])["line.tie", "line.feed"]).Select(line => new Sensor { Id = line, Class = MeterClass.Scada, Quantity = Quantity.Status, Element = line }),
    ]);

    [Theory]
    [InlineData("enkf")]
    [InlineData("ukf")]
    [InlineData("wls")]
    [InlineData("linear")]
    public void Areas_join_into_a_state_nearly_as_good_as_the_whole_feeders(string method)
    {
        var options = new EstimatorOptions { Method = method };
        var (whole, cut) = (IdealRun.Errors(IdealRun.Paper, options), IdealRun.Errors(IdealRun.Paper, options with { Partition = PaperCuts }));
        Assert.InRange(cut.MagnitudeRmsePu!.Value / whole.MagnitudeRmsePu!.Value, 0.6, 1.4);
        Assert.InRange(cut.AngleRmseDeg!.Value / whole.AngleRmseDeg!.Value, 0.3, 1.6);
        Assert.InRange(cut.CurrentRmseAmps!.Value, 0, 0.6);
        Assert.InRange(cut.Inside95!.Value, 0.8, 1);
    }

    [Fact]
    public void A_good_voltage_sensor_beyond_a_cut_corrects_a_poor_one_behind_a_delta_wye_substation()
    {
        var substation = "basekv=115 bus1=hv\nNew Transformer.sub buses=[hv s] conns=[delta wye] kvs=[115 12.47] kvas=[20000 20000] xhl=8";
        var network = NetworkFile.ReadScript(Fork.Replace("basekv=12.47 bus1=s", substation, StringComparison.Ordinal).Replace("Bases=[", "Bases=[115 ", StringComparison.Ordinal));
        var poor = Forked.Sensors.Select(sensor => sensor.Quantity == Quantity.VoltageMagnitude ? sensor with { SigmaFraction = 0.005 } : sensor);
        var feeder = new Feeder(network, [.. poor, .. Phases(Quantity.VoltageMagnitude, "bus.e2").Select(sensor => sensor with { Sigma = 1 })]);
        Assert.InRange(IdealRun.Errors(feeder, new() { Method = "wls", Partition = "east" }, windows: 20).MagnitudeRmsePu!.Value, 0, 2e-3);
    }

    [Fact]
    public void At_a_cut_with_only_an_ammeter_the_area_beyond_tells_the_one_before_its_power()
    {
        var feeder = new Feeder(Forked.Network, [.. Forked.Sensors.Where(sensor => sensor.Element != "line.east"), .. Phases(Quantity.CurrentMagnitude, "line.east")]);
        var topology = new Topology(feeder.Network);
        var heard = AreaOutline.Divide(topology, new CutRules(feeder, topology).Parse("east,west", "--partition", mustBeMetered: true))
            .SelectMany(outline => new Area(feeder, outline, topology, new()).Sensors.Channels.Select(channel => (IsUpstream: outline.Inlet is null, channel.Cut.Name, channel.Sensor.Quantity)));
        Assert.Equal([(true, "east", Quantity.ReactivePower)], heard.Where(channel => channel.Quantity == Quantity.ReactivePower).Distinct());
    }

    [Fact]
    public void Exact_readings_give_back_the_exact_state_and_one_residual_for_each_sensor()
    {
        var run = new IdealRun(IdealRun.Paper, new() { NoiseFactor = 0 });
        var window = run.NextWindow();
        var last = window with { Readings = [.. window.Readings.Where(reading => reading.TimeUs == window.EndUs)] };
        var estimate = Estimators.Create(IdealRun.Paper, new() { Method = "wls", Partition = PaperCuts }).Step(last);
        var truth = run.Simulator.Truth;
        Assert.All(Enumerable.Range(0, truth.Layout.Voltages.Length), row => Assert.InRange(estimate.Volts(row).Magnitude / truth.Volts(row).Magnitude, 1 - 1e-4, 1 + 1e-4));
        Assert.All(Enumerable.Range(0, truth.Layout.Flows.Length), row => Assert.InRange(estimate.Amps(row).Magnitude - truth.Amps(row).Magnitude, -0.01, 0.01));
        Assert.Equal(Enumerable.Range(0, IdealRun.Paper.Sensors.Length), estimate.Residuals.Select(residual => residual.Sensor));
    }

    [Theory]
    [InlineData("enkf")]
    [InlineData("ukf")]
    [InlineData("wls")]
    public void A_cut_that_only_a_quarter_hour_meter_reads_follows_a_step_by_virtual_ami(string method)
    {
        // Above the cut only the loads are read, so nothing but the neighbour can tell that area of the step.
        var feeder = new Feeder(IdealRun.Paper.Network, [.. IdealRun.Paper.Sensors.Where(sensor => sensor.Class != MeterClass.Scada || sensor.Element.StartsWith("bus", StringComparison.Ordinal))]);
        var step = new SimulationOptions { Faults = [new Fault(FaultKind.LoadStep, "load.14") { AtSeconds = 30, Size = 15 }] };
        var options = new EstimatorOptions { Method = method, Partition = "8-9" };
        var (filled, held) = (IdealRun.Errors(feeder, options, 20, step), IdealRun.Errors(feeder, options with { AmiFill = AmiFill.Hold }, 20, step));
        Assert.InRange(filled.CurrentRmseAmps!.Value, 0, 0.7 * held.CurrentRmseAmps!.Value);
        Assert.InRange(filled.MagnitudeRmsePu!.Value, 0, 1.2e-3);
    }

    [Theory]
    [InlineData("enkf")]
    [InlineData("wls")]
    public void Areas_merge_while_a_tie_joins_them_or_their_supply_is_off_and_part_again(string method)
    {
        Fault[] faults = [new(FaultKind.Switch, "line.tie") { AtSeconds = 70, ForSeconds = 20 }, new(FaultKind.Switch, "line.feed") { AtSeconds = 110, ForSeconds = 20 }];
        var run = new IdealRun(Forked, new() { Faults = faults });
        var estimator = (PartitionedEstimator)Estimators.Create(Forked, new() { Method = method, Partition = "east,west" });
        var areaCounts = new List<int>();
        foreach (var windows in (int[])[30, 10, 10, 10, 10])
        {
            run.Play(estimator, windows);
            areaCounts.Add(estimator.AreaCount);
        }

        Assert.Equal([3, 1, 3, 2, 3], areaCounts);
        Assert.Equal(0, run.Scorer.Errors.DeadShownLive);
        Assert.InRange(run.Scorer.Errors.LargestErrorPu, 0, 5e-3);
        Assert.InRange(run.Scorer.Errors.CurrentRmseAmps!.Value, 0, 1);
        Assert.Equal(4, run.Scorer.Raised.Count(raised => raised.Event.Kind == EventKind.TopologyChanged));
        Assert.Empty(run.Scorer.Detection.FalseAlarms);
    }

    [Theory]
    [InlineData("none")]
    [InlineData("east,west")]
    public void Wls_stands_in_while_a_loop_is_closed_under_cross_approximation(string partition)
    {
        var network = NetworkFile.ReadScript(string.Join('\n', Fork.Split('\n').Where(line => !line.Contains("lv", StringComparison.Ordinal))));
        var (feeder, options) = (new Feeder(network, Forked.Sensors), new EstimatorOptions { Method = "cross-approximation", Partition = partition });
        var loop = new SimulationOptions { Faults = [new Fault(FaultKind.Switch, "line.tie") { AtSeconds = 10, ForSeconds = 10 }] };
        var run = new IdealRun(feeder, loop);
        run.Play(Estimators.Create(feeder, options), 40);

        var changes = run.Scorer.Raised.Select(raised => raised.Event).Where(raised => raised.Kind == EventKind.MethodChanged).ToList();
        Assert.Equal(2, changes.Count);
        Assert.Matches("^wls stands in .* closes a loop", changes[0].Detail);
        Assert.StartsWith("cross-approximation takes over again", changes[1].Detail);
        Assert.InRange(run.Scorer.Errors.LargestErrorPu, 0, 5e-3);
        new IdealRun(feeder, loop).AssertRestoresExactly(options, windowsBefore: 7, windowsAfter: 5);
    }

    [Fact]
    public void An_area_follows_what_a_load_before_it_does_to_one_phase()
    {
        // The lateral's load pulls on one phase of the trunk, and the area beyond the cut has no part in it.
        var network = NetworkFile.ReadScript($"{Fork}\nNew Load.one bus1=a.1 phases=1 kv=7.2 kw=1500 kvar=500");
        var precise = Phases(Quantity.VoltageMagnitude, "bus.e2").Select(sensor => sensor with { Sigma = 1 });
        var feeder = new Feeder(network, [.. Forked.Sensors, .. precise]);
        var run = new IdealRun(feeder, new() { Faults = [new Fault(FaultKind.LoadStep, "load.one") { AtSeconds = 70, Size = 100 }] });
        run.Play(Estimators.Create(feeder, new() { Partition = "east" }), 50);
        Assert.Empty(run.Scorer.Detection.FalseAlarms);
        Assert.InRange(run.Scorer.Errors.MagnitudeRmsePu!.Value, 0, 3e-4);
    }

    [Fact]
    public void What_is_unknown_of_the_drop_before_a_cut_is_in_the_sigmas_beyond_it()
    {
        var sensors = Forked.Sensors.Where(sensor => sensor.Element is "bus.s" or "line.east" or "load.e2");
        var feeder = new Feeder(Forked.Network, [.. sensors.Select(sensor => sensor.Quantity == Quantity.VoltageMagnitude ? sensor with { Sigma = 0.5 } : sensor)]);
        var window = new IdealRun(feeder).NextWindow();
        var row = Array.FindIndex(ResultLayout.Of(feeder.Network).Voltages, voltage => voltage.Bus == feeder.Network.FindBus("e2"));
        double Sigma(string partition) => Estimators.Create(feeder, new() { Method = "wls", Partition = partition }).Step(window).Sigma!.MagnitudePu[row];
        Assert.InRange(Sigma("east") / Sigma("none"), 0.8, 1.2);
    }

    [Fact]
    public void Joined_areas_do_not_take_a_reading_from_before_the_switching()
    {
        var estimator = Estimators.Create(Forked, new() { Method = "wls", Partition = "east,west" });
        var (tie, flow) = (Array.FindIndex(Forked.Sensors, sensor => sensor.Id == "line.tie"), Array.FindIndex(Forked.Sensors, sensor => sensor.Element == "line.east"));
        estimator.Step(new Window(2_000_000, 2_000_000, [new Reading(tie, 2_000_000, 0)]));
        var estimate = estimator.Step(new Window(4_000_000, 2_000_000, [new Reading(flow, 2_500_000, 200e3), new Reading(tie, 3_000_000, 1)]));
        Assert.Equal([tie], estimate.Residuals.Where(residual => residual.Status == ResidualStatus.Used).Select(residual => residual.Sensor));
    }

    [Fact]
    public void An_areas_bounds_turn_with_it_into_the_feeders_frame()
    {
        var options = new EstimatorOptions { Method = "robust", Partition = "east", ReadingToleranceSigmas = 1e-4 };
        var estimate = Estimators.Create(Forked, options).Step(new IdealRun(Forked).NextWindow());
        Assert.Equal(estimate.Layout.Voltages.Length, estimate.Bounds.Count);
        Assert.All(estimate.Bounds.Index(), row => Assert.InRange(estimate.Volts(row.Index).Phase, row.Item.AngleLowRad - 1e-9, row.Item.AngleHighRad + 1e-9));
    }

    [Fact]
    public void A_model_whose_own_loads_have_no_power_flow_can_still_be_cut()
    {
        var network = NetworkFile.ReadScript($"{Fork}\nEdit Load.e2 kw=60000 vminpu=0 vlowpu=0");
        Assert.Throws<PowerFlowException>(() => new PowerFlow(new Topology(network)).Solve());
        Assert.Equal(2, ((PartitionedEstimator)Estimators.Create(new Feeder(network, Forked.Sensors), new() { Method = "wls", Partition = "east" })).AreaCount);
    }

    [Theory]
    [InlineData("enkf", 4)]
    [InlineData("enkf", 8)]
    [InlineData("wls", 8)]
    public void Restored_areas_go_on_bit_for_bit_across_a_switching(string method, int windowsBefore) =>
        new IdealRun(Forked, new() { Faults = [new Fault(FaultKind.Switch, "line.feed") { AtSeconds = 10, ForSeconds = 10 }] })
            .AssertRestoresExactly(new() { Method = method, Partition = "east,west" }, windowsBefore, windowsAfter: 10);

    [Theory]
    [InlineData("", "easst", "no line 'easst'; did you mean east?")]
    [InlineData("", "east2", "no sensor measures its power or current")]
    [InlineData("", "tie", "it is open")]
    [InlineData("", "transformer.step", "it is not a line")]
    [InlineData("", "delta", "no ground reference")]
    [InlineData("Close Line.tie 1", "b-e1", "line.east cannot be cut: it lies in a loop")]
    public void A_line_that_cannot_be_cut_is_refused_with_the_reason(string edit, string cuts, string reason)
    {
        var feeder = new Feeder(NetworkFile.ReadScript($"{Fork}\n{edit}"), Forked.Sensors);
        Assert.Contains(reason, Assert.Throws<InputException>(() => Estimators.Create(feeder, new() { Partition = cuts })).Message, StringComparison.Ordinal);
    }

    private static IEnumerable<Sensor> Phases(Quantity quantity, string element) => "abc".Select(phase => new Sensor
    {
        Id = $"{element}.{quantity}.{phase}",
        Class = MeterClass.Scada,
        Quantity = quantity,
        Element = element,
        Phase = $"{phase}",
        Sigma = quantity == Quantity.VoltageMagnitude ? 5 : 1000,
    });
}
