using System.Diagnostics;
using System.Numerics;
using DistSE.Estimation;
using DistSE.Metering;
using DistSE.Stream.Checkpoints;
using DistSE.Stream.Influx;
using DistSE.Stream.Pipeline;

namespace DistSE.Stream.Service;

/// <summary>A feeder's pipeline, restored from a checkpoint and started afresh when it fails. Used by one worker at a time.</summary>
internal sealed class FeederState : IDisposable
{
    private const int MostUnknownNamed = 20;

    private readonly FeederModel _model;
    private readonly KafkaHome _home;
    private readonly FeederOutbox _outbox;
    private readonly ServiceContext _context;
    private readonly Action<WindowResult, WindowTiming> _watch;
    private FeederPipeline _pipeline;
    private string _untoldReset = "";
    private long? _lastArrivalUs;
    private long _closedAt;
    private long _stepStartedAt;
    private int _stateBytes;
    private int _failures;
    private int _unknownSensors;

    public FeederState(FeederModel model, FeederStart start, FeederOutbox outbox, ServiceContext context, Action<WindowResult, WindowTiming> watch)
    {
        (_model, _home, _outbox, _context, _watch) = (model, start.Home, outbox, context, watch);
        _pipeline = CreatePipeline();
        if ((start.Checkpoint is { } checkpoint ? Restore(checkpoint) : start.ResetReason) is { } reason)
        {
            context.Log.StartsAfresh(model.Id, reason);
            Reset(reason);
        }

        _lastArrivalUs = _pipeline.ClockUs;
    }

    /// <param name="mergedAt">When the merge let it pass, which is when a window that it closes was closed.</param>
    public void Push(ReadingBatch batch, long mergedAt)
    {
        Guard(mergedAt, () => _pipeline.Push(batch));
        _lastArrivalUs = _pipeline.ClockUs;
    }

    public void Idle(TimeSpan silence, long mergedAt)
    {
        if (_lastArrivalUs is { } arrivalUs)
        {
            Guard(mergedAt, () => _pipeline.Tick(arrivalUs + UnixTime.ToUs(silence)));
        }
    }

    public void Complete() => Guard(Stopwatch.GetTimestamp(), _pipeline.Complete);

    public Checkpoint Save(long[] offsets)
    {
        // A state is megabytes, so the buffer is sized once and not copied.
        using var state = new MemoryStream(_stateBytes + _stateBytes / 8);
        using var writer = new BinaryWriter(state);
        _pipeline.Save(writer);
        _stateBytes = (int)state.Length;
        return new Checkpoint(_home, _context.Topics.Ids, offsets, _model.Fingerprint, _untoldReset, new ArraySegment<byte>(state.GetBuffer(), 0, _stateBytes));
    }

    public void Dispose() => _pipeline.Dispose();

    /// <summary>Returns why the state cannot be used, if so.</summary>
    private string? Restore(Checkpoint checkpoint)
    {
        if (checkpoint.Fingerprint != _model.Fingerprint)
        {
            return "its model, sensors table or estimation settings have changed";
        }

        try
        {
            checkpoint.RestoreInto(_pipeline);
        }
        catch (Exception exception)
        {
            return $"its saved state does not fit this release ({exception.Message})";
        }

        _untoldReset = checkpoint.UntoldReset;
        _context.Log.Restored(_model.Id);
        return null;
    }

    private void Guard(long closedAt, Action step)
    {
        (_closedAt, _stepStartedAt) = (closedAt, Stopwatch.GetTimestamp());
        try
        {
            step();
        }
        catch (Exception exception)
        {
            // A feeder that fails in every window must not flood the log.
            if (BitOperations.IsPow2(++_failures))
            {
                _context.Log.FeederFailed(_model.Id, _failures, exception.Message);
            }

            Reset($"the estimator failed ({exception.Message})");
        }
    }

    private void Reset(string reason)
    {
        _pipeline.Dispose();
        (_pipeline, _untoldReset, _lastArrivalUs) = (CreatePipeline(), $"The feeder started afresh: {reason}.", null);
        _context.Monitor.NoteReset(_model.Id);
    }

    private FeederPipeline CreatePipeline()
    {
        var pipeline = _model.CreatePipeline();
        pipeline.Results.Subscribe(Emit);
        pipeline.UnknownSensors.Subscribe(NameUnknown);
        return pipeline;
    }

    private void NameUnknown(string sensor)
    {
        if (_unknownSensors++ < MostUnknownNamed)
        {
            _context.Log.UnknownSensor(_model.Id, UserText.Quote(sensor));
        }
    }

    private void Emit(WindowResult result)
    {
        var lag = DateTimeOffset.UtcNow - UnixTime.FromUs(result.TimeUs);
        var timing = new WindowTiming(Stopwatch.GetElapsedTime(_stepStartedAt), Stopwatch.GetElapsedTime(_closedAt), lag);
        _outbox.Write(result, timing, _untoldReset == "" ? null : new GridEvent(EventKind.FilterReset, _model.Id, _untoldReset));
        _watch(result, timing);
        _context.CountWindow();
        (_untoldReset, _stepStartedAt) = ("", Stopwatch.GetTimestamp());
    }
}
