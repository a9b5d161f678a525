using System.Buffers.Binary;
using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace DistSE.Stream.Kafka;

/// <summary>Asks the brokers about the topics, on connections that no waiting fetch holds up.</summary>
internal sealed class KafkaCluster : IDisposable
{
    private const int AttemptsForNewTopic = 6;
    private static readonly TimeSpan MetadataTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan QueryTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan LeaderTimeout = TimeSpan.FromSeconds(1);

    private readonly KafkaSettings _settings;
    private readonly IAdminClient _admin;
    private volatile string? _lastConnectionError;

    public KafkaCluster(KafkaSettings settings)
    {
        _settings = settings;
        var builder = new AdminClientBuilder(settings.AdminConfig()).SetLogHandler((_, _) => { }).SetErrorHandler((_, error) =>
        {
            if (error.Code != ErrorCode.Local_AllBrokersDown)
            {
                _lastConnectionError = error.Reason;
            }
        });
        _admin = KafkaSettings.Build(builder.Build);
    }

    /// <summary>The partition count that the three topics share.</summary>
    /// <exception cref="InputException">A topic is missing, or the counts differ.</exception>
    /// <exception cref="IOException">No broker answers.</exception>
    public int PartitionCount()
    {
        var counts = KafkaSettings.Classes.Select(_settings.Topic).Select(topic => (Topic: topic, Count: PartitionCount(topic))).ToList();
        var most = counts.Max(topic => topic.Count);
        if (counts.All(topic => topic.Count == most))
        {
            return most;
        }

        var found = string.Join(", ", counts.Select(topic => $"{topic.Topic} has {topic.Count}"));
        var remedies = counts.Where(topic => topic.Count < most)
            .Select(topic => $"kafka-topics.sh --bootstrap-server {_settings.Bootstrap} --alter --topic {topic.Topic} --partitions {most}");
        throw new InputException($"the topics need equal partition counts, but {found}; stop the producers and run: {string.Join(" && ", remedies)}");
    }

    /// <inheritdoc cref="PartitionCount()"/>
    public int PartitionCount(string topic)
    {
        // A broker that creates topics on demand denies a new one for a moment.
        for (var attempt = 1; ; attempt++)
        {
            var metadata = Metadata(topic, MetadataTimeout);
            if (!metadata.Error.IsError && metadata.Partitions.Count > 0)
            {
                return metadata.Partitions.Count;
            }

            if (attempt == AttemptsForNewTopic)
            {
                throw metadata.Error.Code == ErrorCode.LeaderNotAvailable
                    ? new IOException($"{topic}: {metadata.Error.Reason}")
                    : new InputException($"{metadata.Error.Reason}; create the topics (infra/create-topics.sh) and allow access to them", subject: topic);
            }

            Thread.Sleep(500);
        }
    }

    /// <summary>The earliest or latest offset of each partition whose leader answered.</summary>
    public async Task<Dictionary<TopicPartition, long>> OffsetsAsync(IEnumerable<TopicPartition> partitions, OffsetSpec which)
    {
        var wanted = partitions.Select(partition => new TopicPartitionOffsetSpec { TopicPartition = partition, OffsetSpec = which }).ToList();
        var options = new ListOffsetsOptions { IsolationLevel = IsolationLevel.ReadCommitted, RequestTimeout = QueryTimeout };
        List<ListOffsetsResultInfo> answers;
        try
        {
            answers = wanted.Count == 0 ? [] : (await _admin.ListOffsetsAsync(wanted, options).ConfigureAwait(false)).ResultInfos;
        }
        catch (KafkaException exception)
        {
            answers = (exception as ListOffsetsException)?.Result.ResultInfos ?? [];
        }

        var offsets = answers.Select(answer => answer.TopicPartitionOffsetError)
            .Where(answer => !answer.Error.IsError && answer.Offset >= 0)
            .ToDictionary(answer => answer.TopicPartition, answer => answer.Offset.Value);
        if (offsets.Count < wanted.Count)
        {
            await Task.Run(() => FindLeaders(wanted.Select(spec => spec.TopicPartition.Topic).Distinct())).ConfigureAwait(false);
        }

        return offsets;
    }

    /// <summary>The ids of the three topics, which brokers before Kafka 2.8 leave empty; null without an answer for each.</summary>
    public async Task<Guid[]?> TopicIdsAsync()
    {
        var topics = TopicCollection.OfTopicNames(KafkaSettings.Classes.Select(_settings.Topic));
        try
        {
            var answer = await _admin.DescribeTopicsAsync(topics, new DescribeTopicsOptions { RequestTimeout = QueryTimeout }).ConfigureAwait(false);
            return answer.TopicDescriptions.Count == KafkaSettings.Classes.Length ? [.. answer.TopicDescriptions.Select(topic => ToGuid(topic.TopicId))] : null;
        }
        catch (KafkaException)
        {
            return null;
        }
    }

    public void Dispose() => _admin.Dispose();

    private static Guid ToGuid(Uuid? id)
    {
        Span<byte> bytes = stackalloc byte[2 * sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(bytes, id?.MostSignificantBits.Value ?? 0);
        BinaryPrimitives.WriteInt64BigEndian(bytes[sizeof(long)..], id?.LeastSignificantBits.Value ?? 0);
        return new Guid(bytes, bigEndian: true);
    }

    // A leader that says it is none is replaced in the client's cache, but one that has died says nothing.
    private void FindLeaders(IEnumerable<string> topics)
    {
        try
        {
            foreach (var topic in topics)
            {
                Metadata(topic, LeaderTimeout);
            }
        }
        catch (IOException)
        {
            // The next query that fails comes here again.
        }
    }

    private TopicMetadata Metadata(string topic, TimeSpan timeout)
    {
        try
        {
            return _admin.GetMetadata(topic, timeout).Topics.FirstOrDefault() ?? throw new IOException($"Kafka's answer does not mention {topic}");
        }
        catch (KafkaException exception)
        {
            throw new IOException($"no Kafka broker answers at {_settings.Bootstrap}: {_lastConnectionError ?? exception.Message}", exception);
        }
    }
}
