using System.Numerics;
using Confluent.Kafka;
using DistSE.Stream.Kafka;
using DistSE.Stream.Merging;

namespace DistSE.Stream.Service;

/// <summary>Sends whatever the service cannot use to the topic of rejected messages, and counts it.</summary>
internal sealed class ServiceGate(ServiceContext context, MessageDecoder decoder, IEnumerable<string> feederIds, int partitionCount) : IMessageGate
{
    private readonly HashSet<string> _feederIds = [.. feederIds];
    private readonly HashSet<string> _topicsWarnedOf = [];
    private readonly Dictionary<string, long> _rejectedByKind = [];

    public long Rejected => _rejectedByKind.Values.Sum();

    public Decoded Decode(ConsumeResult<byte[], byte[]> message, long seenAt)
    {
        var decoded = decoder.Decode(message.Message, seenAt);
        if (decoded.IsLive && message.Message.Timestamp.Type != TimestampType.LogAppendTime && _topicsWarnedOf.Add(message.Topic))
        {
            context.Log.NotLogAppendTime(message.Topic);
        }

        return decoded;
    }

    public Refusal RefuseStranger(string? key, int partition) =>
        key is null ? new(Refusal.UnknownFeeder, "the message has no key; the key is the feeder's id")
        : !_feederIds.Contains(key) ? new(Refusal.UnknownFeeder, $"the configuration has no feeder {UserText.Quote(key)}")
        : new(Refusal.WrongPartition, $"feeder {key} belongs in partition {FeederKey.Partition(key, partitionCount)}, not {partition}; "
            + "partition as the Java client does (for librdkafka and kcat: partitioner=murmur2_random)");

    public Task Reject(ConsumeResult<byte[], byte[]> message, Refusal refusal)
    {
        // The topic holds them all; the log names ever fewer.
        var count = _rejectedByKind[refusal.Kind] = _rejectedByKind.GetValueOrDefault(refusal.Kind) + 1;
        if (BitOperations.IsPow2(count))
        {
            context.Log.MessageRejected(message.Offset, message.Topic, message.Partition, refusal.Kind, count, refusal.Reason);
        }

        context.Monitor.NoteRejected(refusal.Kind);
        return context.Producer.RejectAsync(message, refusal);
    }

    public void ReportLost(TopicPartition partition, long messages)
    {
        context.Log.MessagesLost(messages, partition.Topic, partition.Partition);
        context.Monitor.NoteLost(partition.Topic, messages);
    }
}
