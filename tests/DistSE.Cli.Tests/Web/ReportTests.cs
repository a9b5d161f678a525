using System.Text.Json.Nodes;
using DistSE.Cli.Web;
using DistSE.Estimation;
using static DistSE.Cli.Tests.Web.SmallFeeder;

namespace DistSE.Cli.Tests.Web;

public sealed class ReportTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_long_run_is_thinned_without_losing_its_lowest_voltage()
    {
        var report = new Report(PageModel.Of("a", Feeder, Limits));
        for (var window = 0; window < 4500; window++)
        {
            report.Add(Result(window, window switch { 777 => 0.9, 3333 => 0.91, _ => 0.99 }));
        }

        report.Write(_scratch["report.html"]);
        var lowest = Data(_scratch["report.html"])["overview"]!["traces"]![1]!["values"]!.AsArray().Select(value => Math.Round((double)value!, 4)).ToList();
        Assert.InRange(lowest.Count, 500, 1000);
        Assert.Equal([0.9, 0.91], lowest.Where(pu => pu < 0.98));
    }

    [Fact]
    public void The_silence_at_the_end_of_a_recording_is_no_finding()
    {
        var report = new Report(PageModel.Of("a", Feeder, Limits));
        report.Add(Result(0, 0.99, new GridEvent(EventKind.SensorSilent, "in the run", "")));
        report.Add(Result(1, 0.98));
        report.Add(Result(2, 0.97, new GridEvent(EventKind.SensorSilent, "at the end", "")));
        report.Write(_scratch["report.html"]);

        var frame = Data(_scratch["report.html"])["frame"]!;
        Assert.Equal("in the run", (string?)Assert.Single(frame["problems"]!.AsArray())!["subject"]);
        Assert.Equal(0.98, (double)frame["magnitudes"]!.AsArray()[^1]!, 6);
    }

    [Fact]
    public void Replay_and_estimate_write_a_report_that_names_a_broken_meter()
    {
        var network = _scratch.Write("feeder.dss", $"Redirect \"{Repository.File("samples/ieee33/demo.dss")}\"");
        string[] inputs = ["--sensors", Repository.File("samples/ieee33/demo-sensors.csv")];
        Tool.Succeed(["simulate", network, .. inputs, "--duration", "80s", "--fault", "scale:rtu-7.v.a,at=40s,size=1.2", "--out", _scratch["run"]]);
        var recordings = Directory.GetFiles(_scratch["run"], "*.csv.gz");

        Tool.Succeed(["replay", .. recordings, "--network", network, .. inputs, "--out", _scratch["replay"], "--report"]);
        Tool.Succeed(["estimate", network, .. recordings, .. inputs, "--out", _scratch["estimate"], "--report", _scratch["snapshot.html"]]);

        foreach (var path in new[] { _scratch["replay/report.html"], _scratch["snapshot.html"] })
        {
            Assert.Contains(Data(path)["frame"]!["problems"]!.AsArray(), problem => ((string?)problem!["kind"], (string?)problem["subject"]) is ("sensor_bad", "rtu-7.v.a"));
        }

        var refused = Tool.Run(["replay", recordings[1], "--report", recordings[0], "--network", network, .. inputs, "--out", _scratch["again"]]);
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("does not end in .html", refused.Error, StringComparison.Ordinal);
    }

    private static JsonNode Data(string path) => JsonNode.Parse(File.ReadAllText(path).Split("id=\"report\">")[1].Split("</script>")[0])!;
}
