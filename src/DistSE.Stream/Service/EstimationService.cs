using System.Diagnostics;
using Confluent.Kafka;
using DistSE.Stream.Configuration;
using DistSE.Stream.Kafka;
using DistSE.Stream.Merging;
using Microsoft.Extensions.Logging;

namespace DistSE.Stream.Service;

/// <summary>One instance of the service: a member of the consumer group, with the one thread that polls, merges and commits.</summary>
internal sealed class EstimationService : IDisposable
{
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan ReportPeriod = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan BrokersSilentAfter = TimeSpan.FromSeconds(5);

    private readonly ServiceContext _context;
    private readonly FeederModel[] _models;
    private readonly RegisteredSchemas? _registry;
    private readonly IConsumer<byte[], byte[]> _consumer;
    private readonly CancellationToken _stopping;
    private LaneReader? _reader;
    private Assignment? _assignment;
    private int _partitionCount;
    private long _reportedAt;
    private long _troubleLoggedAt;
    private bool _hasLeft;

    /// <exception cref="InputException">A setting is missing or refused.</exception>
    public EstimationService(Settings settings, FeederModel[] models, IServiceMonitor monitor, ILogger log, CancellationToken stopping)
    {
        (_context, _models, _stopping) = (new ServiceContext(settings, monitor, log), models, stopping);
        _registry = Kafka.SchemaRegistry is { } registry ? new RegisteredSchemas(registry, log) : null;
        var builder = new ConsumerBuilder<byte[], byte[]>(Kafka.ConsumerConfig())
            .SetLogHandler((_, _) => { })
            .SetErrorHandler((_, error) => LogTrouble(error.Reason))
            .SetPartitionsAssignedHandler((_, partitions) => TakeOn(partitions))
            .SetPartitionsRevokedHandler((_, _) => GiveUp(drains: true))
            .SetPartitionsLostHandler((_, _) => GiveUp(drains: false));
        _consumer = KafkaSettings.Build(builder.Build);
    }

    private KafkaSettings Kafka => _context.Kafka;

    /// <summary>Runs until it is stopped, and then drains.</summary>
    /// <param name="untilEnd">Whether to stop once all that the partitions held at the start is estimated and stored.</param>
    /// <exception cref="IOException">Results are refused for good. Offsets stay where nothing is lost.</exception>
    public void Run(bool untilEnd)
    {
        if (!Persist(CheckTopics, givesUp: untilEnd))
        {
            return;
        }

        var gate = new ServiceGate(_context, new MessageDecoder(_registry), _models.Select(model => model.Id), _partitionCount);
        _reader = new LaneReader(_consumer, _context.Cluster, Kafka, gate, _context.Log);
        _context.Log.Started(_models.Length, _partitionCount, Kafka.Group);
        _context.Topics.Check();
        _consumer.Subscribe(KafkaSettings.Classes.Select(Kafka.Topic));
        try
        {
            while (!_stopping.IsCancellationRequested && _assignment?.IsDrained != true)
            {
                _reader.Poll();
                Advance(untilEnd);
            }

            GiveUp(drains: true);
        }
        finally
        {
            GiveUp(drains: false);
            LeaveGroup();
        }

        _context.Log.Stopped(_context.Windows, gate.Rejected);
    }

    public void Dispose()
    {
        _consumer.Dispose();
        _registry?.Dispose();
        _context.Dispose();
    }

    private void CheckTopics()
    {
        _partitionCount = _context.Cluster.PartitionCount();
        string?[] outputs = [Kafka.RejectedTopic, Kafka.PublishesEstimates ? Kafka.EstimatesTopic : null, Kafka.PublishesEvents ? Kafka.EventsTopic : null];
        foreach (var topic in outputs.OfType<string>())
        {
            _context.Cluster.PartitionCount(topic);
        }
    }

    private void Advance(bool untilEnd)
    {
        _context.Topics.Check();
        _assignment?.Advance();
        if (untilEnd && _assignment?.Lanes.TrueForAll(lane => lane.HasMergedBacklog) == true)
        {
            _assignment.End(closesWindows: true);
        }

        if (Stopwatch.GetElapsedTime(_reportedAt) >= ReportPeriod)
        {
            StoreOffsets();
            Report();
        }
    }

    private List<TopicPartitionOffset> TakeOn(List<TopicPartition> partitions)
    {
        int[] numbers = [.. partitions.Select(partition => partition.Partition.Value).Distinct().Order()];
        var isOpen = Persist(() =>
        {
            // Keys now fall in other partitions, which only a new start can sort out.
            if (_context.Cluster.PartitionCount() is var count && count != _partitionCount)
            {
                throw new InvalidOperationException($"the topics have gone from {_partitionCount} to {count} partitions; start the service again");
            }

            if (partitions.Count != numbers.Length * KafkaSettings.Classes.Length)
            {
                throw new InvalidOperationException($"group {Kafka.Group} has split partitions of equal number; is another application using it?");
            }

            _assignment = new Assignment(_reader!.CreateLanes(numbers, hasGroup: true), _models, _partitionCount, _context);
        });
        if (!isOpen)
        {
            return [];
        }

        _context.Log.Assigned(_assignment!.ToString(), _assignment.FeederCount);
        return _reader!.Open(_assignment.Lanes, _context.Settings.BufferBytes / 2);
    }

    private void GiveUp(bool drains)
    {
        if (_assignment is not { } assignment)
        {
            return;
        }

        if (drains)
        {
            Drain(assignment);
        }

        assignment.Dispose();
        _reader!.Close();
        _assignment = null;
        _context.Log.Released(assignment.ToString());
    }

    private void Drain(Assignment assignment)
    {
        assignment.End(closesWindows: false);
        for (var waited = Stopwatch.StartNew(); !assignment.IsDrained && waited.Elapsed < DrainTimeout; Thread.Sleep(2))
        {
            assignment.Advance();
        }

        // A write may have been refused just as the last one ended.
        assignment.Advance();
        StoreOffsets();
        if (!assignment.IsDrained)
        {
            _context.Log.DrainAbandoned();
        }
    }

    // The consumer commits them every second, before a rebalance and on leaving. Only a feeder without a checkpoint starts from them.
    private void StoreOffsets()
    {
        foreach (var offset in _assignment?.SafeOffsets() ?? [])
        {
            try
            {
                _consumer.StoreOffset(offset);
            }
            catch (KafkaException exception) when (exception.Error.Code == ErrorCode.Local_State)
            {
                // The partition is just being assigned or taken away.
            }
        }
    }

    private void LeaveGroup()
    {
        _hasLeft = true;
        try
        {
            _consumer.Close();
        }
        catch (KafkaException exception)
        {
            _context.Log.KafkaTrouble(exception.Message);
        }
    }

    /// <summary>Tries until the brokers and the checkpoints answer. False if the service is stopped first.</summary>
    private bool Persist(Action attempt, bool givesUp = false)
    {
        while (!_stopping.IsCancellationRequested && !_hasLeft)
        {
            try
            {
                attempt();
                return true;
            }
            catch (IOException exception) when (!givesUp)
            {
                LogTrouble(exception.Message);
                Report();
                _stopping.WaitHandle.WaitOne(TimeSpan.FromSeconds(1));
            }
        }

        return false;
    }

    // librdkafka reports every failed attempt to connect.
    private void LogTrouble(string reason)
    {
        if (Stopwatch.GetElapsedTime(_troubleLoggedAt) >= BrokersSilentAfter)
        {
            _troubleLoggedAt = Stopwatch.GetTimestamp();
            _context.Log.KafkaTrouble(reason);
        }
    }

    private void Report()
    {
        var influx = _context.Influx;
        var trouble = _assignment is null ? "it has not joined the consumer group"
            : Stopwatch.GetElapsedTime(_reader!.AnsweredAt) > BrokersSilentAfter ? "Kafka does not answer"
            : !influx.IsAvailable ? "InfluxDB does not answer"
            : null;
        var partitions = _assignment?.Cursors.Select(cursor =>
            new PartitionStatus(cursor.Partition, Math.Max(0, cursor.EndOffset - cursor.UnmergedOffset), cursor.IsPaused));
        _reportedAt = Stopwatch.GetTimestamp();
        _context.Monitor.Update(new ServiceStatus(trouble, [.. partitions ?? []])
        {
            BufferedBytes = _assignment?.BufferedBytes ?? 0,
            MessagesRead = _reader?.MessagesRead ?? 0,
            PointsStored = influx.StoredLines,
            PointsRefused = influx.RefusedLines,
            WriteRetries = influx.Retries,
        });
    }
}
