using DistSE.Metering;
using DistSE.Stream.Pipeline;
using static DistSE.TestSupport.SmallFeeder;

namespace DistSE.Stream.Tests.Pipeline;

public sealed class WindowTests : IDisposable
{
    private const double Year = 365 * 86_400.0;

    private static readonly Feeder Feeder = With("""
        id,class,quantity,element,phase,interval_s
        pmu,pmu,v_mag,bus.head,a
        rtu,scada,v_mag,bus.mid,a
        status,scada,status,line.fuse
        meter,ami,p,load.house,a,900
        """);

    private readonly ScriptedEstimator _estimator = new();
    private readonly FeederPipeline _pipeline;
    private readonly List<WindowResult> _results = [];

    public WindowTests()
    {
        _pipeline = new FeederPipeline(Feeder, new StreamOptions(), _estimator);
        _pipeline.Results.Subscribe(_results.Add);
    }

    public void Dispose() => _pipeline.Dispose();

    [Fact]
    public void A_window_holds_its_end_but_not_its_start()
    {
        Push("pmu", 0.1, 2, 2.001, 4);
        Assert.Equal(["2: pmu@0.1 pmu@2", "4: pmu@2.001 pmu@4"], Finish());
    }

    [Fact]
    public void A_window_closes_only_when_the_clock_passes_its_lateness()
    {
        Push("pmu", 1);
        Arrive(2.5, "rtu", 1.9);
        Assert.Empty(_results);
        Arrive(2.500001, "pmu", 1.5);
        Assert.Equal(["2: pmu@1 rtu@1.9"], Windows());
        Assert.Equal("4: late 1", Finish()[^1]);
    }

    [Fact]
    public void Readings_come_in_order_of_time_however_they_arrived()
    {
        Arrive(1.9, "rtu", 1.8);
        Arrive(2.0, "pmu", 1.8, 0.5);
        Assert.Equal(["2: pmu@0.5 pmu@1.8 rtu@1.8"], Finish());
    }

    [Fact]
    public void Repeats_are_counted_whether_their_window_is_open_or_closed()
    {
        Push("pmu", [.. Enumerable.Range(1, 20).Select(frame => frame / 10.0)]);
        Arrive(2.1, "pmu", 0.1, 2);
        Arrive(3, "pmu", 1.9);
        Finish();
        Assert.Equal([(20, 2, 0), (0, 1, 0)], _results.Select(result => (result.Counts!.Value.Used, result.Counts.Value.Repeated, result.Counts.Value.Late)));
    }

    [Fact]
    public void A_smart_meters_reading_counts_once_in_the_window_in_which_it_arrives()
    {
        Arrive(41, "meter", 0);
        Arrive(43, "meter", 0, -900);
        Assert.Equal(["42: meter@0", "44: meter@-900 repeated 1"], Finish());
        Assert.Equal(1000, _results[0].Window!.Readings[0].Value);
    }

    [Fact]
    public void A_late_status_counts_unless_a_newer_one_is_known()
    {
        Arrive(9, "status", 3);
        Arrive(11, "status", 1);
        Assert.Equal(["10: status@3", "12: late 1"], Finish());
    }

    [Fact]
    public void A_status_marked_bad_does_not_shut_out_an_older_one()
    {
        _pipeline.Push(new ReadingBatch(At(9), [new("status", At(8.5), 1, Quality.Bad)]));
        Arrive(11, "status", 3);
        Assert.Equal("12: status@3", Finish()[^1]);
    }

    [Fact]
    public void Late_statuses_in_one_message_all_count_though_the_newest_comes_first()
    {
        Arrive(9, "status", 3, 1);
        Assert.Equal(["10: status@1 status@3"], Finish());
    }

    [Fact]
    public void A_smart_meters_reading_too_old_to_be_told_from_a_repeat_is_late()
    {
        Arrive(41, "meter", [.. Enumerable.Range(-8, 9).Select(interval => 900.0 * interval)]);
        Arrive(43, "meter", -8 * 900);
        Assert.Equal("44: late 1", Finish()[^1]);
    }

    [Fact]
    public void Windows_without_readings_are_given_and_ticks_close_them_while_nothing_arrives()
    {
        Push("rtu", 1);
        _pipeline.Tick(At(6.6));
        Assert.Equal(["2: rtu@1", "4:", "6:"], Windows());
        Assert.Equal(3, Finish().Length);
    }

    [Fact]
    public void A_gap_of_hours_gives_twenty_minutes_of_forecasts_and_is_then_passed_over()
    {
        Push("rtu", 1, 3, 6 * 3600 + 1, 6 * 3600 + 3);
        Assert.Equal(["1202:", "21602: rtu@21601", "21604: rtu@21603"], Finish()[^3..]);
        Assert.Equal(603, _results.Count);
    }

    [Fact]
    public void A_reading_stamped_in_the_far_future_is_counted_and_left_out()
    {
        Push("rtu", 1);
        Arrive(1.5, "rtu", 70 * Year);
        Push("rtu", 3);
        Assert.Equal(["2: rtu@1 rejected 1", "4: rtu@3"], Finish());
    }

    [Theory]
    [InlineData(0, 70 * Year)]
    [InlineData(0, -50 * Year)]
    [InlineData(1, 70 * Year)]
    [InlineData(2, 3 * 3600)]
    [InlineData(3, 70 * Year)]
    public void One_arrival_at_an_impossible_time_moves_no_window(int position, double wrongSeconds)
    {
        List<double> seconds = [1, 3, 5];
        seconds.Insert(position, wrongSeconds);
        Push("rtu", [.. seconds]);
        Assert.Equal(["2: rtu@1", "4: rtu@3", "6: rtu@5"], Finish().Select(window => window.Replace(" rejected 1", "")));
        Assert.Equal(1, _results.Sum(result => result.Counts!.Value.Rejected));
    }

    [Fact]
    public void Unknown_sensors_are_counted_and_named_once_and_impossible_values_are_rejected()
    {
        var named = new List<string>();
        _pipeline.UnknownSensors.Subscribe(named.Add);
        Push("stranger", 1, 1.5);
        _pipeline.Push(new ReadingBatch(At(2), [new("rtu", At(1), double.NaN), new("rtu", At(1.5), 3.4e38), new("pmu", At(2), 1, Quality.Bad)]));
        Finish();
        Assert.Equal(["stranger"], named);
        Assert.Equal(new ReadingCounts(Used: 0, Late: 0, Repeated: 0, Rejected: 3, Unknown: 2, Pmu: 1, Scada: 0, Ami: 0), Assert.Single(_results).Counts);
    }

    [Fact]
    public void An_unknown_sensor_opens_no_window_before_the_first_real_reading()
    {
        Push("stranger", -100, 0.2);
        Push("rtu", 0.3);
        Push("stranger", 0.4);
        Assert.Equal(["2: rtu@0.3"], Finish());
        Assert.Equal(3, _results[0].Counts!.Value.Unknown);
    }

    [Fact]
    public void An_estimators_failure_reaches_the_caller_and_ends_the_pipeline()
    {
        _estimator.Script = _ => throw new ArithmeticException();
        Push("rtu", 1);
        Assert.Throws<ArithmeticException>(() => Push("rtu", 3));
        Assert.Throws<InvalidOperationException>(() => Push("rtu", 5));
    }

    [Fact]
    public void Ties_between_recordings_go_by_class_and_then_by_position()
    {
        static ReadingBatch[] Stream(string id, params int[] seconds) => [.. seconds.Select(second => new ReadingBatch(second, [new(id, second, 0)]))];
        var merged = ArrivalMerge.Merge(
            [Stream("meter", 1, 2), Stream("status", 2), Stream("rtu", 2), Stream("pmu", 2, 3)], id => Array.Find(Feeder.Sensors, sensor => sensor.Id == id)?.Class);
        Assert.Equal(["meter", "pmu", "status", "rtu", "meter", "pmu"], merged.Select(batch => batch.Readings[0].Sensor));
    }

    private static string Describe(WindowResult result)
    {
        var counts = result.Counts!.Value;
        var readings = result.Window!.Readings.Select(reading => $"{Feeder.Sensors[reading.Sensor].Id}@{UnixTime.Seconds(reading.TimeUs - StartUs)}");
        var others = new[] { ("late", counts.Late), ("repeated", counts.Repeated), ("rejected", counts.Rejected) }.Where(count => count.Item2 > 0);
        return string.Join(' ', [$"{UnixTime.Seconds(result.TimeUs - StartUs)}:", .. readings, .. others.Select(count => $"{count.Item1} {count.Item2}")]);
    }

    private void Push(string id, params double[] seconds) => Array.ForEach(seconds, second => Arrive(second, id, second));

    private void Arrive(double arrival, string id, params double[] stamps) =>
        _pipeline.Push(new ReadingBatch(At(arrival), [.. stamps.Select(stamp => new RawReading(id, At(stamp), 1))]));

    private string[] Windows() => [.. _results.Select(Describe)];

    private string[] Finish()
    {
        _pipeline.Complete();
        return Windows();
    }
}
