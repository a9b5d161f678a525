using DistSE.Metering;
using DistSE.Stream.Checkpoints;
using DistSE.Stream.Configuration;
using DistSE.Stream.Pipeline;
using DistSE.Stream.Service;

namespace DistSE.Stream.Tests.Checkpoints;

/// <summary>With DISTSE_WRITE_SAMPLES=1 this writes the present version's sample, which is kept unchanged once that version is released.</summary>
public sealed class CheckpointSampleTests
{
    private const long StartUs = 1_781_517_600 * UnixTime.UsPerSecond;
    private const int SavedScans = 30;

    // The model says 600 kW, so only a state that has been restored can know this.
    private const double LearnedKw = 420;

    private static readonly Guid[] TopicIds = [Guid.Empty, new("01234567-89ab-cdef-0123-456789abcdef"), Guid.Empty];
    private static readonly string Samples = Repository.File("tests/DistSE.Stream.Tests/Samples");

    [Fact]
    public void The_stored_sample_of_version_1_still_opens()
    {
        var folder = Path.Combine(Samples, "feeders/small");
        var settings = new FeederSettings("small", Path.Combine(folder, "network.dss"), Path.Combine(folder, "sensors.csv"), new StreamOptions(), default);
        var model = FeederModel.LoadAll([settings], new RecordedLog()).Single();
        if (Environment.GetEnvironmentVariable("DISTSE_WRITE_SAMPLES") == "1")
        {
            WriteSample(model);
        }

        var checkpoint = Checkpoint.FromBytes(File.ReadAllBytes(Path.Combine(Samples, "checkpoint-v1")));
        using var pipeline = model.CreatePipeline();
        var results = new List<WindowResult>();
        pipeline.Results.Subscribe(results.Add);
        checkpoint.RestoreInto(pipeline);
        pipeline.Tick(StartUs + (2 * SavedScans + 3) * UnixTime.UsPerSecond);

        Assert.Equal((model.Fingerprint, new KafkaHome("distse", 2, 4)), (checkpoint.Fingerprint, checkpoint.Home));
        Assert.Equal(TopicIds, checkpoint.TopicIds);
        Assert.Equal([0, SavedScans, 0], checkpoint.Offsets);
        Assert.Equal([3, 0], results.Select(result => result.Counts!.Value.Used));
        Assert.InRange(results[^1].Estimate.LoadVa(0).Real / 1000, LearnedKw - 20, LearnedKw + 20);
    }

    private static void WriteSample(FeederModel model)
    {
        using var pipeline = model.CreatePipeline();
        for (var scan = 1; scan <= SavedScans; scan++)
        {
            var (timeUs, wobble) = (StartUs + 2 * scan * UnixTime.UsPerSecond, Math.Sin(scan));
            pipeline.Push(new ReadingBatch(timeUs, [new("va", timeUs, 1.02 + wobble / 1000), new("p", timeUs, LearnedKw + wobble), new("q", timeUs, 140 - wobble)]));
        }

        using var state = new MemoryStream();
        using var writer = new BinaryWriter(state);
        pipeline.Save(writer);
        using var file = File.Create(Path.Combine(Samples, $"checkpoint-v{Checkpoint.Version}"));
        new Checkpoint(new KafkaHome("distse", 2, 4), TopicIds, [0, SavedScans, 0], model.Fingerprint, "", state.ToArray()).WriteTo(file);
    }
}
