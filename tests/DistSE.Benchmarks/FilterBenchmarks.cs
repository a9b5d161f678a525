using BenchmarkDotNet.Attributes;
using DistSE.Benchmarks.Papers;
using DistSE.Estimation;
using DistSE.Formats;
using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Stream.Files;
using DistSE.Stream.Pipeline;

namespace DistSE.Benchmarks;

/// <summary>One window of the default filter, with screening and sigmas, averaged over a scenario's first 18 minutes.</summary>
[MemoryDiagnoser]
[SimpleJob(warmupCount: 2, iterationCount: 7)]
public class FilterBenchmarks
{
    private const int WindowCount = 530;

    private readonly List<Window> _windows = [];
    private Feeder _feeder = null!;
    private IEstimator _filter = null!;

    [Params("ieee33-paper", "ieee123-field", "ieee8500-field")]
    public string Scenario { get; set; } = "";

    [GlobalSetup]
    public void CutWindows()
    {
        var folder = new ExperimentSettings(PaperExperiments.FindRoot()).Shared($"scenarios/{Scenario}");
        _feeder = SensorTable.Read(Path.Combine(folder, "sensors.csv"), NetworkFile.Read(Path.Combine(folder, "network.dss")));
        using var pipeline = new FeederPipeline(_feeder, new StreamOptions());
        pipeline.Results.Subscribe(result => _windows.Add(result.Window!));
        Playback.Run(RecordingFiles.Open(Directory.GetFiles(folder, "*.csv.gz"), _feeder).Batches.TakeWhile(_ => _windows.Count < WindowCount), pipeline);
    }

    [IterationSetup]
    public void StartFilter() => _filter = Methods.Create(_feeder, new EstimatorOptions());

    [Benchmark(OperationsPerInvoke = WindowCount)]
    public void Window()
    {
        for (var index = 0; index < WindowCount; index++)
        {
            _filter.Step(_windows[index]);
        }
    }
}
