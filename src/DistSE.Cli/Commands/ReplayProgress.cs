using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Stream.Pipeline;

namespace DistSE.Cli.Commands;

/// <summary>What a replay says on standard error: progress, unknown sensors, and what became of the readings.</summary>
internal sealed class ReplayProgress : IDisposable
{
    private const int MostUnknownNamed = 20;

    private readonly ProgressLine _line = new("replay");
    private readonly Recording _recording;
    private long _read;
    private long _windows;
    private long _events;
    private long _firstUs;
    private long _lastUs;
    private int _unknownSensors;
    private (long Used, long Late, long Repeated, long Rejected, long Unknown) _readings;

    public ReplayProgress(FeederPipeline pipeline, Recording recording)
    {
        _recording = recording;
        pipeline.Results.Subscribe(Count);
        pipeline.UnknownSensors.Subscribe(NameUnknown);
    }

    /// <summary>The recording's batches, counted as they pass.</summary>
    public IEnumerable<ReadingBatch> Batches()
    {
        foreach (var batch in _recording.Batches)
        {
            _read += batch.Readings.Length;
            yield return batch;
        }
    }

    public void Summarize(string destination, bool wasInterrupted)
    {
        var (used, late, repeated, rejected, unknown) = _readings;
        if (_unknownSensors > MostUnknownNamed)
        {
            _line.Say($"warning: {_unknownSensors - MostUnknownNamed} more sensors are not in the sensors table");
        }

        if (late > (used + rejected) / 10)
        {
            _line.Say($"warning: {late} readings arrived after their window had closed; a longer --lateness would let them count");
        }

        if (rejected > used)
        {
            _line.Say("warning: most readings were rejected; check the units and scales in the sensors table, and --timezone");
        }

        var span = _windows > 0 ? $" from {UnixTime.Format(_firstUs)} to {UnixTime.Format(_lastUs)}" : "";
        _line.Say($"{(wasInterrupted ? "interrupted after " : "")}{_windows} windows{span}, with {_events} events, written to {destination}");
        _line.Say($"readings: {used} used, {late} late, {repeated} repeated, {rejected} rejected, {unknown} of unknown sensors");
        if (unknown > 0 && used + late + repeated + rejected == 0)
        {
            throw new InputException("no reading is of a sensor in the sensors table, so the results rest on the model alone; the ids must be the same in both");
        }
    }

    public void Dispose() => _line.Dispose();

    private void Count(WindowResult result)
    {
        var counts = result.Counts ?? default;
        var (used, late, repeated, rejected, unknown) = _readings;
        _readings = (used + counts.Used, late + counts.Late, repeated + counts.Repeated, rejected + counts.Rejected, unknown + counts.Unknown);
        _events += result.Estimate.Events.Count;
        _firstUs = _windows++ == 0 ? result.TimeUs : _firstUs;
        _lastUs = result.TimeUs;
        _line.Report((double)_read / _recording.ReadingCount, () => UnixTime.Format(_lastUs));
    }

    private void NameUnknown(string sensor)
    {
        if (++_unknownSensors <= MostUnknownNamed)
        {
            _line.Say($"warning: {UserText.Quote(sensor)} is not in the sensors table; its readings are counted and left out");
        }
    }
}
