using DistSE.Stream.Checkpoints;
using DistSE.Stream.Configuration;
using DistSE.Stream.Influx;
using DistSE.Stream.Kafka;
using Microsoft.Extensions.Logging;

namespace DistSE.Stream.Service;

/// <summary>What all feeders of an instance share.</summary>
internal sealed class ServiceContext : IDisposable
{
    private readonly ThreadLocal<InfluxLines> _lines;
    private long _windows;

    public ServiceContext(Settings settings, IServiceMonitor monitor, ILogger log)
    {
        var influx = settings.Influx ?? throw new InputException("the configuration has no influx section");
        Kafka = settings.Kafka ?? throw new InputException("the configuration has no kafka section");
        (Settings, Monitor, Log) = (settings, monitor, log);
        Checkpoints = new CheckpointFolder(settings.CheckpointFolder, Kafka.Group, log);
        Cluster = new KafkaCluster(Kafka);
        Topics = new TopicWatch(Cluster);
        Producer = new OutputProducer(Kafka);
        Influx = new InfluxWriter(influx, log, patience: TimeSpan.MaxValue) { ShouldYield = () => Workers.AreBehind };
        _lines = new ThreadLocal<InfluxLines>(() => new InfluxLines(influx));
    }

    public Settings Settings { get; }

    public KafkaSettings Kafka { get; }

    public IServiceMonitor Monitor { get; }

    public ILogger Log { get; }

    public CheckpointFolder Checkpoints { get; }

    public KafkaCluster Cluster { get; }

    public TopicWatch Topics { get; }

    public OutputProducer Producer { get; }

    public InfluxWriter Influx { get; }

    public Workers Workers { get; } = new();

    /// <summary>The calling thread's buffer.</summary>
    public InfluxLines Lines => _lines.Value!;

    public long Windows => Interlocked.Read(ref _windows);

    public void CountWindow() => Interlocked.Increment(ref _windows);

    public void Dispose()
    {
        Workers.Dispose();
        Influx.Dispose();
        Producer.Dispose();
        Cluster.Dispose();
        _lines.Dispose();
    }
}
