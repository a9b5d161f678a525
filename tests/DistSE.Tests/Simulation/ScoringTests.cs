using DistSE.Estimation;
using DistSE.Simulation;

namespace DistSE.Tests.Simulation;

public class ScoringTests
{
    private const long Second = UnixTime.UsPerSecond;

    [Fact]
    public void Errors_leave_out_the_common_angle_dead_nodes_and_excluded_names()
    {
        var tally = new ErrorTally(new FrameColumns(["1.a", "1.b", "x1.a", "dead.a", "lost.a"], ["line.1.a", "line.2.a", "x.a"]), rmseExcludes: ["x"]);
        tally.Add(
            new StateFrame(0, [new(1, 179), new(1, 60), new(1, 0), new(0, 0), new(1, 0)], [10, 20, 30]),
            new StateFrame(0, [new(1.003, -170, 0.002), new(0.996, 69, 0.002), new(1.5, 0, 1), new(1, 0), null], [12, null, 90]));
        Assert.Equal(Math.Sqrt(12.5e-6), tally.MagnitudeRmsePu!.Value, 12);
        Assert.Equal(1, tally.AngleRmseDeg!.Value, 9);
        Assert.Equal(2 / 3.0, tally.Inside95!.Value, 12);
        Assert.Equal((2, 1, 1, 1), (tally.CurrentRmseAmps, tally.VoltagesMissing, tally.CurrentsMissing, tally.DeadShownLive));
    }

    [Fact]
    public void Events_are_named_in_time_or_late_or_missed_and_other_alarms_are_false()
    {
        PlantedEvent[] planted = [Planted("a"), Planted("b"), Planted("c"), Planted("d") with { Kinds = [] }];
        var detection = Detection.Grade(
            planted,
            [Bad(30, "early"), Bad(90, "a.p"), Bad(106, "a.p"), Bad(150, "b"), Bad(150, "d"), Bad(300, "c"), new(110 * Second, new GridEvent(EventKind.Overload, "e", ""))],
            settledUs: 60 * Second);
        Assert.Equal([6, 50, null], detection.Findings.Select(finding => finding.DelaySeconds));
        Assert.Equal((2, 6), (detection.MissedCount, detection.MeanDelaySeconds));
        Assert.Equal([90, 300], detection.FalseAlarms.Select(alarm => alarm.TimeUs / Second));

        static PlantedEvent Planted(string subject) => new(100 * Second, 120 * Second, 200 * Second, [EventKind.SensorBad], [subject], "");

        static RaisedEvent Bad(int second, string subject) => new(second * Second, new GridEvent(EventKind.SensorBad, subject, ""));
    }
}
