using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Confluent.Kafka;
using DistSE.Stream.Checkpoints;
using DistSE.Stream.Kafka;
using DistSE.Stream.Merging;

namespace DistSE.Stream.Service;

/// <summary>The lanes and feeders that the group has given this instance, until the next rebalance.</summary>
internal sealed class Assignment : IDisposable
{
    private const long SmallestFeederBufferBytes = 32 << 10;
    private const long LargestFeederBufferBytes = 4 << 20;

    private readonly ServiceContext _context;
    private readonly List<RunningFeeder> _feeders = [];
    private bool _hasEnded;

    /// <exception cref="IOException">The checkpoints cannot be read now.</exception>
    public Assignment(List<Lane> lanes, FeederModel[] models, int partitionCount, ServiceContext context)
    {
        (Lanes, _context) = (lanes, context);
        var byPartition = models.ToLookup(model => FeederKey.Partition(model.Id, partitionCount));
        var starts = lanes.SelectMany(lane => byPartition[lane.Number].Select(model => (lane, model, FindStart(model, lane, partitionCount)))).ToList();

        // The partitions' buffers take the other half.
        var bufferBytes = Math.Clamp(context.Settings.BufferBytes / 4 / Math.Max(1, starts.Count), SmallestFeederBufferBytes, LargestFeederBufferBytes);
        var now = Stopwatch.GetTimestamp();
        foreach (var (index, (lane, model, start)) in starts.Index())
        {
            var runner = new FeederRunner(model, start, context, bufferBytes);

            // Staggered, so that the disk does not get them all at once.
            var firstSaveAfter = context.Settings.CheckpointEvery * ((index + 1.0) / starts.Count);
            _feeders.Add(new RunningFeeder(lane, lane.Add(model.Id, start.Offsets, runner), runner) { SaveAt = After(now, firstSaveAfter) });
        }
    }

    public List<Lane> Lanes { get; }

    public int FeederCount => _feeders.Count;

    public long BufferedBytes => _feeders.Sum(feeder => feeder.Runner.BufferedBytes) + Cursors.Sum(cursor => cursor.BufferedBytes);

    public IEnumerable<PartitionCursor> Cursors => Lanes.SelectMany(lane => lane.Cursors);

    /// <summary>Whether it has ended, and all results, rejections and checkpoints are stored.</summary>
    public bool IsDrained => _hasEnded && _feeders.TrueForAll(feeder => feeder.Runner.IsDrained) && !Cursors.Any(cursor => cursor.HasUndeliveredRejections);

    /// <summary>Moves everything on as far as it goes without waiting.</summary>
    /// <exception cref="IOException">Results or rejected messages are refused for good.</exception>
    public void Advance()
    {
        foreach (var lane in Lanes)
        {
            lane.Settle();
            if (!_hasEnded)
            {
                lane.Advance();
            }
        }

        var now = Stopwatch.GetTimestamp();
        foreach (var feeder in _feeders)
        {
            if (feeder.Runner.Failure is { } failure)
            {
                ExceptionDispatchInfo.Throw(failure);
            }

            if (!_hasEnded && now >= feeder.SaveAt && !feeder.Runner.IsSaving)
            {
                Save(feeder);
                feeder.SaveAt = After(now, _context.Settings.CheckpointEvery);
            }

            feeder.Runner.Wake();
        }
    }

    /// <summary>Merges no more, and saves every feeder where it stands.</summary>
    /// <param name="closesWindows">Whether the input is over. The checkpoint comes first, so a later run goes on as if it had not been.</param>
    public void End(bool closesWindows)
    {
        foreach (var feeder in _hasEnded ? [] : _feeders)
        {
            Save(feeder);
            if (closesWindows)
            {
                feeder.Runner.Complete();
            }
        }

        _hasEnded = true;
    }

    /// <summary>For each partition, the lowest offset that one of its feeders would need after a crash.</summary>
    public IEnumerable<TopicPartitionOffset> SafeOffsets()
    {
        var saved = _feeders.ToLookup(feeder => feeder.Lane, feeder => feeder.Runner.Outbox.SavedOffsets);
        return Lanes.SelectMany(lane => lane.Cursors.Select((cursor, topic) =>
            new TopicPartitionOffset(cursor.Partition, saved[lane].Select(offsets => offsets[topic]).Append(cursor.AccountedOffset).Min())));
    }

    public void Dispose() => _feeders.ForEach(feeder => feeder.Runner.Dispose());

    public override string ToString() => string.Join(", ", Lanes.Select(lane => lane.Number));

    private static long After(long timestamp, TimeSpan span) => timestamp + (long)(span.TotalSeconds * Stopwatch.Frequency);

    // With no new message there is nothing to save: forecasts since then would be made again.
    private static void Save(RunningFeeder feeder)
    {
        var offsets = feeder.Merge.UnmergedOffsets();
        if (!offsets.SequenceEqual(feeder.Runner.Outbox.SavedOffsets))
        {
            feeder.Runner.Save(offsets);
        }
    }

    private FeederStart FindStart(FeederModel model, Lane lane, int partitionCount) =>
        FeederStart.Find(model.Id, new KafkaHome(_context.Kafka.Prefix, lane.Number, partitionCount), lane, _context.Checkpoints, _context.Topics);

    private sealed record RunningFeeder(Lane Lane, FeederMerge Merge, FeederRunner Runner)
    {
        public long SaveAt { get; set; }
    }
}
