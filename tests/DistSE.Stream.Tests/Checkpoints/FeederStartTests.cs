using Confluent.Kafka;
using DistSE.Stream.Checkpoints;
using DistSE.Stream.Kafka;
using DistSE.Stream.Merging;

namespace DistSE.Stream.Tests.Checkpoints;

public sealed class FeederStartTests
{
    [Fact]
    public void Only_a_topic_with_another_id_is_read_from_its_start_whatever_the_group_has_committed()
    {
        using var scratch = new ScratchFolder();
        using var kafka = new MockKafka();
        kafka.ElectController();
        using var cluster = new KafkaCluster(new KafkaSettings { Bootstrap = kafka.Bootstrap });
        cluster.PartitionCount();
        var (folder, home) = (new CheckpointFolder(scratch.Root, "distse", new RecordedLog()), new KafkaHome("distse", 0, 1));
        var lane = new Lane([.. Enumerable.Range(0, 3).Select(_ => new PartitionCursor(new TopicPartition("t", 0), 5, endOffset: 100, gate: null!))], TimeSpan.Zero);
        folder.TrySave("north", new Checkpoint(home, new TopicWatch(cluster).RequireIds(), [10, 20, 30], "", "", new byte[1]));

        var same = FeederStart.Find("north", home, lane, folder, new TopicWatch(cluster));
        kafka.RemakeTopic("distse.scada", partitions: 1);
        var remade = FeederStart.Find("north", home, lane, folder, new TopicWatch(cluster));

        Assert.Equal([10, 20, 30], same.Offsets);
        Assert.Equal([5, 0, 5], remade.Offsets);
        Assert.Equal((true, false), (same.Checkpoint is not null, remade.Checkpoint is not null));
    }
}
