using DistSE.Stream.Kafka;
using DistSE.Stream.Merging;

namespace DistSE.Stream.Checkpoints;

/// <summary>Where a feeder begins: its offsets, and a state to restore or the reason why there is none.</summary>
internal sealed record FeederStart(KafkaHome Home, long[] Offsets, Checkpoint? Checkpoint, string? ResetReason)
{
    /// <summary>From the feeder's checkpoint where that holds for the lane, and otherwise from the group's offsets.</summary>
    /// <exception cref="IOException">The checkpoints or the topics' ids cannot be read now.</exception>
    public static FeederStart Find(string feederId, KafkaHome home, Lane lane, CheckpointFolder checkpoints, TopicWatch topics)
    {
        var afresh = new FeederStart(home, [.. lane.Cursors.Select(cursor => cursor.AccountedOffset)], null, null);
        if (checkpoints.Load(feederId, out var sawDamage) is not { } checkpoint)
        {
            return afresh with { ResetReason = sawDamage ? "no checkpoint is whole" : null };
        }

        if (checkpoint.Home.Prefix != home.Prefix)
        {
            return afresh with { ResetReason = "its checkpoint is of other topics" };
        }

        var presentIds = checkpoint.TopicIds.Any(id => id != Guid.Empty) ? topics.RequireIds() : topics.Ids;
        bool[] isNew = [.. checkpoint.TopicIds.Zip(presentIds, TopicWatch.Differ)];
        if (isNew.Contains(true))
        {
            // An instance that ran meanwhile may have committed the old topic's offsets to the new one.
            long[] offsets = [.. afresh.Offsets.Select((committed, topic) => isNew[topic] ? 0 : committed)];
            return afresh with { Offsets = offsets, ResetReason = "its topics have been made anew" };
        }

        // After partitions were added, the state still holds but the offsets are those of another partition.
        if (checkpoint.Home.Partition != home.Partition)
        {
            return afresh with { Checkpoint = checkpoint };
        }

        return checkpoint.Offsets.Zip(lane.Cursors).Any(pair => pair.First > pair.Second.EndOffset)
            ? afresh with { ResetReason = "its checkpoint lies beyond the end of the topics, which have been truncated or made anew" }
            : afresh with { Offsets = checkpoint.Offsets, Checkpoint = checkpoint };
    }
}
