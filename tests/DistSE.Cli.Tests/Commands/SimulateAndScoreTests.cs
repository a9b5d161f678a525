using System.Diagnostics;
using System.Globalization;

namespace DistSE.Cli.Tests.Commands;

/// <summary>One short scenario with a fault, and a snapshot method's results on it, which name no fault.</summary>
public sealed class SimulatedScenario : IDisposable
{
    public SimulatedScenario()
    {
        Tool.Succeed([.. Arguments, "--out", Folder["scenario"]]);
        Tool.Succeed(
        [
            "replay", .. Directory.GetFiles(Folder["scenario"], "*.gz"), "--network", Folder["scenario/network.dss"], "--sensors", Folder["scenario/sensors.csv"],
            "--method", "wls", "--every", "10s", "--out", Folder["results"],
        ]);
    }

    internal static string[] Arguments { get; } =
        ["simulate", Repository.File("samples/ieee33/Master.dss"), "--duration", "2m", "--pmu-rate", "2", "--fault", "offset:rtu-1-2.v.a,at=70s,for=30s", "--fault", "silence:pmu,at=75s"];

    internal ScratchFolder Folder { get; } = new();

    public void Dispose() => Folder.Dispose();
}

public class SimulateAndScoreTests(SimulatedScenario scenario) : IClassFixture<SimulatedScenario>
{
    private static readonly string Ieee33 = Repository.File("samples/ieee33/Master.dss");

    private ScratchFolder Folder => scenario.Folder;

    [Fact]
    public void The_same_arguments_give_the_same_bytes()
    {
        Tool.Succeed([.. SimulatedScenario.Arguments, "--out", Folder["again"]]);
        var files = Directory.GetFiles(Folder["scenario"], "*", SearchOption.AllDirectories);
        Assert.Equal(9, files.Length);
        Assert.All(files, file => Assert.Equal(File.ReadAllBytes(file), File.ReadAllBytes(Path.Combine(Folder["again"], Path.GetRelativePath(Folder["scenario"], file)))));
    }

    [Fact]
    public void Score_tells_what_was_named_and_missed_and_compare_gives_its_figures()
    {
        var score = Tool.Run("score", Folder["scenario"], Folder["results"]);
        Assert.Equal(1, score.ExitCode);
        Assert.Contains("missed: offset of rtu-1-2.v.a", score.Output, StringComparison.Ordinal);
        Assert.Matches(@"named after \d+ s: silence of pmu", score.Output);
        var table = Tool.Succeed("compare", Folder["scenario"], "--methods", "wls,linear").Output;
        Assert.InRange(Figure(table, "wls") / Figure(score.Output, "magnitude_rmse_pu"), 0.99, 1.01);
        Assert.InRange(Figure(table, "linear"), 0, 5e-3);
    }

    [Fact]
    public void Score_agrees_with_the_reference_script()
    {
        var script = Repository.Shared("tools/score.py");
        Assert.SkipUnless(File.Exists("/usr/bin/python3"), "Needs /usr/bin/python3.");
        var theirs = Tool.Run(new ProcessStartInfo("/usr/bin/python3", [script, Folder["scenario"], Folder["results"]]) { RedirectStandardOutput = true, RedirectStandardError = true });
        var ours = Tool.Run("score", Folder["scenario"], Folder["results"]);
        Assert.Equal(theirs.ExitCode, ours.ExitCode);
        Assert.All(
            ["magnitude_rmse_pu", "angle_rmse_deg", "inside_95", "voltages_missing", "dead_shown_live", "current_rmse_a", "currents_missing", "events_missed", "false_alarms"],
            name => Assert.Equal(Figure(theirs.Output, name), Figure(ours.Output, name)));
    }

    [Theory]
    [InlineData("--fault", "melt", "choose from spike")]
    [InlineData("--fault", "offset,at=soon", "'soon' is not a duration")]
    [InlineData("--fault", "offset,at=2h", "before the simulation ends")]
    [InlineData("--fault", "switch:line.99", "no element that it can strike is called line.99")]
    [InlineData("--pmu-rate", "0", "must be from 1 to 240")]
    public void Bad_settings_are_refused_before_anything_is_written(string flag, string value, string cause)
    {
        var result = Tool.Run("simulate", Ieee33, flag, value, "--out", Folder["refused"]);
        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, result.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(Folder["refused"]));
    }

    [Fact]
    public void A_model_under_another_extension_is_copied_under_its_own_and_its_warnings_are_told()
    {
        var model = Folder.Write("case.txt", """
            function mpc = two
            mpc.baseMVA = 10;
            mpc.bus = [1 3 0 0 0 0 1 1 0 0; 2 1 1 0 0 0 1 1 0 0];
            mpc.gen = [1 0 0 0 0 1 10 1];
            mpc.branch = [1 2 0.01 0.02 0 0 0 0 0 0 1];
            """);

        var told = Tool.Succeed("simulate", model, "--duration", "10s", "--out", Folder["case"]).Error;

        Assert.Equal(File.ReadAllText(model), File.ReadAllText(Folder["case/network.m"]));
        Assert.Contains("without a base kV", told, StringComparison.Ordinal);
        Assert.Contains("the first minute is not scored", told, StringComparison.Ordinal);
    }

    [Fact]
    public void Results_thinner_than_the_truth_are_told_why_they_miss()
    {
        foreach (var path in Directory.GetFiles(Folder["results"]))
        {
            var kept = File.ReadLines(path).Where(line => !line.Contains(":30.000Z", StringComparison.Ordinal));
            Folder.Write($"thin/{Path.GetFileName(path)}", string.Join('\n', kept));
        }

        Assert.Contains("lack 1 of the truth's instants", Tool.Run("score", Folder["scenario"], Folder["thin"]).Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Recordings_that_are_no_scenarios_are_not_overwritten()
    {
        var recording = Folder.Write("field/pmu.csv.gz", "measured");
        Assert.Equal(2, Tool.Run("simulate", Ieee33, "--out", Folder["field"]).ExitCode);
        Assert.Equal("measured", File.ReadAllText(recording));
    }

    [Fact]
    public void The_answer_of_plan_partition_can_be_passed_to_a_run()
    {
        var plan = Tool.Succeed("plan", "partition", Ieee33, "--sensors", Folder["scenario/sensors.csv"]).Output;
        var table = Tool.Succeed(["compare", Folder["scenario"], "--methods", "ukf", .. plan.TrimEnd().Split('\n')[^1].Split(' ')]).Output;
        Assert.InRange(Figure(table, "ukf"), 0, 1e-2);
    }

    private static double Figure(string output, string name) =>
        double.Parse(output.Split('\n').Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).First(cells => cells.FirstOrDefault() == name)[1], CultureInfo.InvariantCulture);
}
