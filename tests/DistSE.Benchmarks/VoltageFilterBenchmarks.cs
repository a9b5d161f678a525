using BenchmarkDotNet.Attributes;
using DistSE.Benchmarks.Papers;
using DistSE.Benchmarks.Papers.EnsembleFilter;
using DistSE.Estimation;
using DistSE.Metering;

namespace DistSE.Benchmarks;

/// <summary>One window of the published filter (400 members) and of its baseline, on the 33-bus feeder with the paper's meters.</summary>
[SimpleJob(warmupCount: 2, iterationCount: 7)]
public class VoltageFilterBenchmarks
{
    // A quarter of an hour, so that the start and the relinearisations are paid for.
    private const int WindowCount = 450;

    private readonly List<Window> _windows = [];
    private Feeder _feeder = null!;

    [Params("enkf-voltage", "ukf")]
    public string Filter { get; set; } = "";

    [GlobalSetup]
    public void Simulate()
    {
        var paper = PaperFeeder.Read(new ExperimentSettings(PaperExperiments.FindRoot())).WithOneSmartMeter() with { Seconds = 2 * WindowCount, AllFrames = true };
        _feeder = paper.Feeder;
        paper.Play(new EstimatorOptions { Method = "linear" }, seed: 1, result => _windows.Add(result.Window!));
    }

    [Benchmark(OperationsPerInvoke = WindowCount)]
    public long Window()
    {
        var filter = Methods.Create(_feeder, new EstimatorOptions { Method = Filter });
        return _windows.Max(window => filter.Step(window).TimeUs);
    }
}
