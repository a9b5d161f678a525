using Confluent.Kafka;
using DistSE.Metering;

namespace DistSE.Stream.Kafka;

/// <summary>Where the topics are, and how clients connect to them.</summary>
internal sealed record KafkaSettings
{
    public static readonly MeterClass[] Classes = Enum.GetValues<MeterClass>();

    /// <summary>Client settings that the delivery guarantees rest on, or that have a key of their own.</summary>
    public static readonly string[] ReservedClientSettings =
    [
        "bootstrap.servers", "metadata.broker.list", "group.id", "group.protocol", "partition.assignment.strategy", "enable.auto.commit",
        "enable.auto.offset.store", "auto.offset.reset", "enable.partition.eof", "isolation.level", "partitioner", "transactional.id",
    ];

    public required string Bootstrap { get; init; }

    public string Prefix { get; init; } = "distse";

    public string Group { get; init; } = "distse";

    /// <summary>How long a message may take from its arrival until a consumer can see it.</summary>
    public TimeSpan Grace { get; init; } = TimeSpan.FromMilliseconds(250);

    public bool PublishesEstimates { get; init; }

    public bool PublishesEvents { get; init; }

    /// <summary>librdkafka settings, passed to every client.</summary>
    public IReadOnlyDictionary<string, string> Client { get; init; } = new Dictionary<string, string>();

    /// <summary>The registry client's settings, with <c>schema.registry.url</c>; null without a registry.</summary>
    public IReadOnlyDictionary<string, string>? SchemaRegistry { get; init; }

    public string RejectedTopic => $"{Prefix}.rejected";

    public string EstimatesTopic => $"{Prefix}.estimates";

    public string EventsTopic => $"{Prefix}.events";

    /// <summary>Why text cannot name brokers; null if it may. librdkafka would only fail to connect.</summary>
    public static string? BootstrapFault(string text) =>
        string.IsNullOrWhiteSpace(text) || text.Split(',').Any(broker => Uri.TryCreate(broker, UriKind.Absolute, out var url) && url.Scheme is "http" or "https")
            ? "must be host:port, or several with commas, as localhost:9092, without http://"
            : null;

    public string Topic(MeterClass meterClass) => $"{Prefix}.{meterClass.ToString().ToLowerInvariant()}";

    public Dictionary<string, string> AdminConfig() => WithUserSettings(new AdminClientConfig());

    public Dictionary<string, string> ProducerConfig(TimeSpan deliveryTimeout) => WithUserSettings(new ProducerConfig
    {
        Partitioner = Partitioner.Murmur2Random,
        EnableIdempotence = true,
        CompressionType = CompressionType.Lz4,
        MessageTimeoutMs = (int)deliveryTimeout.TotalMilliseconds,
        DeliveryReportFields = "none",
    });

    public Dictionary<string, string> ConsumerConfig() => WithUserSettings(new ConsumerConfig
    {
        GroupId = Group,

        // Of the built-in assignors only this one keeps equal partition numbers together.
        GroupProtocol = GroupProtocol.Classic,
        PartitionAssignmentStrategy = PartitionAssignmentStrategy.Range,
        SessionTimeoutMs = 10_000,
        HeartbeatIntervalMs = 500,

        // Only offsets that we store are committed, in the background.
        EnableAutoOffsetStore = false,
        AutoCommitIntervalMs = 1000,
        AutoOffsetReset = AutoOffsetReset.Earliest,
        IsolationLevel = IsolationLevel.ReadCommitted,
        EnablePartitionEof = true,
        CheckCrcs = true,
        FetchWaitMaxMs = 25,
        FetchQueueBackoffMs = 10,
        QueuedMaxMessagesKbytes = 8 << 10,
        ConsumeResultFields = "timestamp,topic",
    });

    /// <summary>Builds a client; a setting that librdkafka refuses is bad input.</summary>
    public static T Build<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (Exception exception) when (exception is ArgumentException or InvalidOperationException)
        {
            throw new InputException(exception.Message, subject: "kafka.client");
        }
    }

    private Dictionary<string, string> WithUserSettings(ClientConfig defaults)
    {
        defaults.BootstrapServers = Bootstrap;
        defaults.ClientId = "distse";
        defaults.SocketKeepaliveEnable = true;
        defaults.ReconnectBackoffMaxMs = 2000;
        var config = defaults.ToDictionary();
        foreach (var (name, value) in Client)
        {
            config[name] = value;
        }

        return config;
    }
}
