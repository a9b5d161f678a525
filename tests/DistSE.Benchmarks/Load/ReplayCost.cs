using System.Diagnostics;
using DistSE.Benchmarks.Papers;
using DistSE.TestSupport;

namespace DistSE.Benchmarks.Load;

/// <summary>What the whole process of <c>distse replay</c> takes, start-up included, for the scenarios and for a recording ten times as long.</summary>
internal static class ReplayCost
{
    private const int Runs = 3;
    private static readonly TimeSpan SamplingPeriod = TimeSpan.FromMilliseconds(10);

    public static int Measure(ExperimentSettings settings)
    {
        var table = new MarkdownTable(Console.Out, $"A whole replay, the median of {Runs} runs", "Recording", "--every", "CPU, s", "Peak memory, MB");
        foreach (var (name, every) in new[] { ("ieee33-paper", "10s"), ("ieee123-field", "10s"), ("ieee8500-field", "60s") })
        {
            AddRow(table, name, settings.Shared($"scenarios/{name}"), every);
        }

        foreach (var duration in new[] { "1h", "10h" })
        {
            using var folder = new ScratchFolder();
            RunTool("simulate", settings.Shared("scenarios/ieee123-field/network.dss"), "--duration", duration, "--every", "1h", "--out", folder["scenario"]);
            AddRow(table, $"its 123-bus feeder, simulated for {duration}", folder["scenario"], "10s");
        }

        return 0;
    }

    private static void AddRow(MarkdownTable table, string name, string scenario, string every)
    {
        using var folder = new ScratchFolder();
        string[] arguments =
        [
            "replay", .. Directory.GetFiles(scenario, "*.csv.gz").Order(), "--network", Path.Combine(scenario, "network.dss"),
            "--sensors", Path.Combine(scenario, "sensors.csv"), "--every", every, "--out", folder["results"],
        ];
        var (processorTime, peakBytes) = Enumerable.Range(0, Runs).Select(_ => RunTool(arguments)).Order().ElementAt(Runs / 2);
        table.Row(name, every, processorTime.TotalSeconds, peakBytes / 1e6);
    }

    private static (TimeSpan ProcessorTime, long PeakBytes) RunTool(params string[] arguments)
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "distse.dll"), .. arguments]) { RedirectStandardError = true };
        using var process = Process.Start(start)!;
        var messages = process.StandardError.ReadToEndAsync();
        var (processorTime, peakBytes) = (TimeSpan.Zero, 0L);
        while (!process.WaitForExit(SamplingPeriod))
        {
            try
            {
                process.Refresh();
                (processorTime, peakBytes) = (process.TotalProcessorTime, Math.Max(peakBytes, process.PeakWorkingSet64));
            }
            catch (Exception exception) when (exception is InvalidOperationException or System.ComponentModel.Win32Exception)
            {
                // It has just ended, and an ended process has no figures on Unix. The last sample stands.
            }
        }

        return process.ExitCode == 0 ? (processorTime, peakBytes) : throw new InvalidOperationException($"distse {arguments[0]} ended with {process.ExitCode}: {messages.Result}");
    }
}
