using System.Collections.Concurrent;
using System.Diagnostics;
using DistSE.Stream.Checkpoints;
using DistSE.Stream.Merging;

namespace DistSE.Stream.Service;

/// <summary>
/// Carries one feeder's arrivals from the polling thread to the workers. It takes short turns there, so that a feeder with
/// a backlog leaves time for the others, and none while its results wait for InfluxDB.
/// </summary>
internal sealed class FeederRunner : IFeederInput, IDisposable
{
    private const int SmallJobBytes = 256;
    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(20);

    private readonly ConcurrentQueue<(Action<FeederState> Run, int Bytes)> _jobs = [];
    private readonly Lazy<FeederState> _state;
    private readonly ServiceContext _context;
    private readonly long _bufferBytes;
    private long _queuedBytes;
    private int _isOnWorker;
    private volatile bool _isSaving;
    private volatile bool _isClosed;
    private volatile Exception? _failure;

    /// <param name="bufferBytes">For arrivals, and as much again for results.</param>
    public FeederRunner(FeederModel model, FeederStart start, ServiceContext context, long bufferBytes)
    {
        (Id, _context, _bufferBytes) = (model.Id, context, bufferBytes);
        Outbox = new FeederOutbox(model, start.Offsets, context, bufferBytes);
        var watch = context.Monitor.Add(model);

        // The first job builds the state, on a worker, without waiting for a reading.
        _state = new Lazy<FeederState>(() => new FeederState(model, start, Outbox, context, watch));
        Post(_ => { });
    }

    public string Id { get; }

    public FeederOutbox Outbox { get; }

    public bool HasRoom => Interlocked.Read(ref _queuedBytes) < _bufferBytes;

    public long BufferedBytes => Interlocked.Read(ref _queuedBytes) + Outbox.UnstoredBytes;

    public bool IsSaving => _isSaving;

    /// <summary>Whether all that it was given is estimated, stored and saved.</summary>
    public bool IsDrained => _jobs.IsEmpty && Volatile.Read(ref _isOnWorker) == 0 && Outbox.IsEmpty;

    /// <summary>What the service cannot go on after.</summary>
    public Exception? Failure => _failure ?? Outbox.Failure;

    private bool CanWork => !_isClosed && _failure is null && !_jobs.IsEmpty && Outbox.HasRoom;

    public void Push(QueuedBatch batch)
    {
        var mergedAt = Stopwatch.GetTimestamp();
        Post(state => state.Push(batch.Batch, mergedAt), batch.Bytes);
    }

    public void Idle(TimeSpan silence)
    {
        var mergedAt = Stopwatch.GetTimestamp();
        Post(state => state.Idle(silence, mergedAt));
    }

    /// <param name="offsets">The first that have not been pushed.</param>
    public void Save(long[] offsets)
    {
        _isSaving = true;
        Post(state => Outbox.SaveAsync(state.Save(offsets)).ContinueWith(_ => _isSaving = false, TaskScheduler.Default));
    }

    /// <summary>Closes the open windows. Nothing is to be pushed or saved after this.</summary>
    public void Complete() => Post(state => state.Complete());

    /// <summary>Asks for a turn on a worker, if there is work and it has none.</summary>
    public void Wake()
    {
        if ((CanWork || _isClosed) && Interlocked.Exchange(ref _isOnWorker, 1) == 0)
        {
            _context.Workers.Run(Work);
        }
    }

    /// <summary>Drops whatever is left. A worker may still be on a job, so the state is let go in a last turn.</summary>
    public void Dispose()
    {
        _isClosed = true;
        Outbox.Abandon();
        _context.Monitor.Remove(Id);
        Wake();
    }

    private void Post(Action<FeederState> job, int bytes = SmallJobBytes)
    {
        Interlocked.Add(ref _queuedBytes, bytes);
        _jobs.Enqueue((job, bytes));
    }

    private void Work()
    {
        if (_isClosed)
        {
            (_state.IsValueCreated ? _state.Value : null)?.Dispose();
            Outbox.Dispose();
            return;
        }

        try
        {
            var startedAt = Stopwatch.GetTimestamp();
            while (CanWork && Stopwatch.GetElapsedTime(startedAt) < Turn && _jobs.TryDequeue(out var job))
            {
                job.Run(_state.Value);
                Interlocked.Add(ref _queuedBytes, -job.Bytes);
            }

            Outbox.Send();
            Volatile.Write(ref _isOnWorker, 0);
            Wake();
        }
        catch (Exception exception)
        {
            _failure = exception;
        }
    }
}
