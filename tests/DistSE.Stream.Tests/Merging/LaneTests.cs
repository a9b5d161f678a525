using System.Diagnostics;
using System.Text;
using Confluent.Kafka;
using CsCheck;
using DistSE.Metering;
using DistSE.Stream.Kafka;
using DistSE.Stream.Merging;

namespace DistSE.Stream.Tests.Merging;

public sealed class LaneTests
{
    private static readonly long Second = Stopwatch.Frequency;

    [Fact]
    public void However_topics_are_fetched_dropped_and_read_again_each_feeder_gets_its_arrivals_in_order() =>
        Gen.Select(Gen.Select(Gen.Int[0, 2], Gen.Int[0, 2], Gen.Int[0, 3]).Array[0, 60], Gen.Int).Sample(
            (sent, seed) =>
            {
                var (bench, random, clocks) = (new Bench(feeders: 3, TimeSpan.Zero), new Random(seed), new long[3]);
                foreach (var (feeder, topic, step) in sent)
                {
                    // Each feeder has its own clock, and a step of 3 stands for a message that is rejected.
                    bench.Append(feeder, topic, step == 3 ? -1 : clocks[feeder] += step);
                }

                for (var move = 0; move < 100_000 && !bench.IsDone; move++)
                {
                    bench.Stir(random);
                }

                Assert.All(bench.Feeders.Index(), feeder => Assert.Equal(bench.InOrder(feeder.Index), feeder.Item.Merged));
                Assert.Equal(sent.Count(message => message.Item3 == 3), bench.Rejections);
            },
            seed: "0000000000ab", iter: 300, threads: 1);

    [Fact]
    public void An_idle_topic_is_passed_over_only_when_it_was_empty_a_grace_after_the_message_was_seen()
    {
        var (bench, start) = (new Bench(feeders: 1, TimeSpan.FromSeconds(1)), Stopwatch.GetTimestamp() + 100 * Second);
        bench.Append(0, topic: 0, receivedUs: 10);
        bench.Fetch(0, start);
        bench.SightEnds(start + Second - 1);
        Assert.Empty(bench.Feeders[0].Merged);

        // The broker holds an earlier arrival that has not been fetched.
        bench.Append(0, topic: 1, receivedUs: 9);
        bench.SightEnds(start + 2 * Second);
        Assert.Empty(bench.Feeders[0].Merged);

        bench.Fetch(1, start + 2 * Second);
        bench.SightEnds(start + 3 * Second);
        Assert.Equal(["9 in 1 at 0", "10 in 0 at 0"], bench.Feeders[0].Merged);
    }

    [Fact]
    public void The_clock_runs_on_less_the_grace_and_only_while_the_brokers_answer()
    {
        var (bench, start) = (new Bench(feeders: 1, TimeSpan.FromSeconds(1)), Stopwatch.GetTimestamp() + 100 * Second);
        bench.Append(0, topic: 0, receivedUs: 10);
        bench.Fetch(0, start);
        bench.SightEnds(start + 5 * Second);
        bench.Lane.Advance();

        Assert.Equal([TimeSpan.FromSeconds(4)], bench.Feeders[0].Silences);
    }

    [Fact]
    public void A_slow_answer_vouches_only_for_the_time_at_which_it_was_asked_for()
    {
        var cursor = new Bench(feeders: 1, TimeSpan.Zero).Lane.Cursors[0];
        cursor.NoteEnd(new EndSighting(Offset: 0, AskedAt: Second, AnsweredAt: 9 * Second));
        cursor.Settle();

        Assert.Equal(Second, cursor.EndKnownAt);
    }

    [Fact]
    public void The_offset_does_not_pass_a_rejected_message_until_its_copy_is_delivered()
    {
        var delivery = new TaskCompletionSource();
        var bench = new Bench(feeders: 1, TimeSpan.Zero) { Delivery = delivery.Task };
        bench.Append(0, topic: 0, receivedUs: -1);
        bench.Fetch(0, Second);
        bench.Lane.Settle();
        Assert.Equal(0, bench.Lane.Cursors[0].UnmergedOffset);

        delivery.SetResult();
        bench.Lane.Settle();
        Assert.Equal(1, bench.Lane.Cursors[0].UnmergedOffset);
    }

    private sealed class Input : IFeederInput
    {
        public List<string> Merged { get; } = [];

        public List<TimeSpan> Silences { get; } = [];

        public bool HasRoom { get; set; } = true;

        public void Push(QueuedBatch batch) => Merged.Add(batch.Batch.Readings[0].Sensor);

        public void Idle(TimeSpan silence) => Silences.Add(silence);
    }

    /// <summary>A lane, with three lists in place of Kafka.</summary>
    private sealed class Bench : IMessageGate
    {
        private readonly List<(int Feeder, long ReceivedUs)>[] _logs = [[], [], []];

        public Bench(int feeders, TimeSpan grace)
        {
            Lane = new Lane([.. _logs.Select((_, topic) => new PartitionCursor(new TopicPartition($"{topic}", 0), 0, 0, this))], grace);
            Feeders = [.. Enumerable.Range(0, feeders).Select(_ => new Input())];
            foreach (var (index, input) in Feeders.Index())
            {
                Lane.Add($"{index}", [0, 0, 0], input);
            }
        }

        public Lane Lane { get; }

        public Input[] Feeders { get; }

        public int Rejections { get; private set; }

        public Task Delivery { get; init; } = Task.CompletedTask;

        public bool IsDone => Lane.Cursors.Zip(_logs).All(pair => pair.First.UnmergedOffset == pair.Second.Count);

        public void Append(int feeder, int topic, long receivedUs) => _logs[topic].Add((feeder, receivedUs));

        public IEnumerable<string> InOrder(int feeder) =>
            from topic in _logs.Index()
            from message in topic.Item.Index()
            where message.Item.Feeder == feeder && message.Item.ReceivedUs >= 0
            orderby message.Item.ReceivedUs, topic.Index, message.Index
            select $"{message.Item.ReceivedUs} in {topic.Index} at {message.Index}";

        public void Fetch(int topic, long now)
        {
            var (cursor, offset) = (Lane.Cursors[topic], (int)Lane.Cursors[topic].ReadOffset);
            if (offset < _logs[topic].Count)
            {
                var message = new Message<byte[], byte[]> { Key = Encoding.UTF8.GetBytes($"{_logs[topic][offset].Feeder}"), Value = [(byte)topic] };
                cursor.Read(new() { Message = message, TopicPartitionOffset = new(cursor.Partition, offset) }, now);
            }
        }

        public void SightEnds(long now)
        {
            foreach (var (cursor, log) in Lane.Cursors.Zip(_logs))
            {
                cursor.NoteEnd(new EndSighting(log.Count, now, now));
            }

            Lane.Settle();
            Lane.Advance();
        }

        public void Stir(Random random)
        {
            Feeders[random.Next(Feeders.Length)].HasRoom = random.Next(3) > 0;
            switch (random.Next(20))
            {
                case 0:
                    Lane.Cursors[random.Next(3)].MakeRoom();
                    break;
                case < 5:
                    SightEnds(Stopwatch.GetTimestamp());
                    break;
                default:
                    Fetch(random.Next(3), Stopwatch.GetTimestamp());
                    break;
            }
        }

        public Decoded Decode(ConsumeResult<byte[], byte[]> message, long seenAt)
        {
            var (topic, offset) = (message.Message.Value[0], (int)message.Offset.Value);
            var receivedUs = _logs[topic][offset].ReceivedUs;
            return receivedUs < 0 ? new Decoded(Refusal: new Refusal(Refusal.Undecodable, "planted"))
                : new Decoded(new ReadingBatch(receivedUs, [new RawReading($"{receivedUs} in {topic} at {offset}", 0, 0)]));
        }

        public Refusal? RefuseStranger(string? key, int partition) => throw new InvalidOperationException("Every key is a feeder's.");

        public Task Reject(ConsumeResult<byte[], byte[]> message, Refusal refusal)
        {
            Rejections++;
            return Delivery;
        }

        public void ReportLost(TopicPartition partition, long messages) => throw new InvalidOperationException("Nothing is lost here.");
    }
}
