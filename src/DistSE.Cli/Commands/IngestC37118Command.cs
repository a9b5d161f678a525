using System.CommandLine;
using DistSE.Cli.Options;
using DistSE.Formats;
using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Stream.C37118;
using DistSE.Stream.Files;
using DistSE.Stream.Kafka;

namespace DistSE.Cli.Commands;

internal sealed class IngestC37118Command : ICommand
{
    private readonly Command _command = new("c37118", "Read a PMU or concentrator (IEEE C37.118), or a file of its bytes, into Kafka or a recording.");
    private readonly Option<string?> _out = new("--out") { Description = "Write a recording: .csv, .csv.gz or .avro.", HelpName = "file" };
    private readonly Option<string?> _sensors = new("--sensors") { Description = "Pass on the channels in this table. Default: every phasor.", HelpName = "file" };
    private readonly Option<bool> _allChannels = new("--all-channels") { Description = "Pass on frequency, analog and digital channels too." };
    private readonly Option<string?> _template = new("--sensors-template") { Description = "Write a starting sensors table from the configuration frame.", HelpName = "file" };
    private readonly PmuSourceFlags _source;
    private readonly KafkaFlags _kafka;

    public IngestC37118Command()
    {
        _source = new PmuSourceFlags(_command);
        foreach (var option in (Option[])[_out, _sensors, _allChannels, _template])
        {
            _command.Options.Add(option);
        }

        _kafka = new KafkaFlags(_command);
    }

    public string Parent => "ingest";

    public string Example => "distse ingest c37118 --connect pmu7:4712 --id 7 --feeder north --bootstrap localhost:9092";

    public Command Build()
    {
        _command.SetAction(RunAsync);
        return _command;
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var source = _source.Read(parsed);
        CheckFlags(parsed);
        var (isLive, table) = (_source.FilePath(parsed) is null, parsed.GetValue(_sensors));
        var selection = new ChannelSelection(table is null ? null : SensorTable.ReadClasses(table).Keys, parsed.GetValue(_allChannels));
        var feederId = _kafka.AreGiven(parsed) ? _kafka.FeederId(parsed) : null;
        using var producer = feederId is null ? null : new ReadingProducer(_kafka.Read(parsed));
        using var recording = parsed.GetValue(_out) is { } path ? new RecordingOutput(path) : null;
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var progress = new ProgressLine("ingest");

        var (decoder, readingCount) = (CreateDecoder(selection, progress), 0L);
        WriteTemplateOnce(decoder, parsed.GetValue(_template), progress, stopAfter: producer is null && recording is null ? stop : null);
        decoder.Decoded += decoded => PassOn(selection.Filter(decoded));
        await PourAsync(source, decoder, progress, stop.Token);
        producer?.Flush();
        progress.Say(Tally(decoder, readingCount));
        if (table is not null && decoder.DataFrames > 0 && readingCount == 0)
        {
            throw new InputException($"names no channel of this stream; {_template.Name} lists them", new Place(table));
        }

        return cancellation.IsCancellationRequested && !isLive ? 1 : 0;

        void PassOn(ReadingBatch batch)
        {
            producer?.Send(feederId!, MeterClass.Pmu, batch.Readings, isLive ? null : batch.ReceivedUs);
            recording?.Write(batch);
            if (isLive)
            {
                recording?.Flush();
            }

            readingCount += batch.Readings.Length;
            progress.Report(null, () => Tally(decoder, readingCount));
        }
    }

    private static StreamDecoder CreateDecoder(ChannelSelection selection, ProgressLine progress)
    {
        var decoder = new StreamDecoder();
        decoder.Noted += progress.Say;
        decoder.Configured += layout =>
        {
            progress.Say(Describe(layout));
            if (selection.Learn(layout) is { } warning)
            {
                progress.Say($"warning: {warning}");
            }
        };
        return decoder;
    }

    private static async Task PourAsync(PmuSource source, StreamDecoder decoder, ProgressLine progress, CancellationToken stop)
    {
        try
        {
            await source(decoder, progress.Say, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Ctrl+C is how a live ingest ends.
        }
    }

    private void CheckFlags(ParseResult parsed)
    {
        var (recording, table) = (parsed.GetValue(_out), parsed.GetValue(_template));
        if ((recording ?? table) is null && !_kafka.AreGiven(parsed))
        {
            throw new InputException("say where the readings go: --out FILE, or --feeder ID with --bootstrap HOST:PORT");
        }

        if (parsed.GetValue(_allChannels) && parsed.GetValue(_sensors) is not null)
        {
            throw new InputException($"give {_sensors.Name} or {_allChannels.Name}, not both");
        }

        if (File.Exists(table))
        {
            throw new InputException("exists already, and may hold your edits; give --sensors-template a new name", new Place(table));
        }

        string?[] others = [_source.FilePath(parsed), parsed.GetValue(_sensors), table];
        if (recording is not null && others.OfType<string>().Any(other => FilePaths.AreSame(other, recording)))
        {
            throw new InputException("is named for something else too, and would be overwritten", new Place(recording));
        }
    }

    /// <param name="stopAfter">Cancelled once the table is written, where that is all there is to do.</param>
    private static void WriteTemplateOnce(StreamDecoder decoder, string? path, ProgressLine progress, CancellationTokenSource? stopAfter) =>
        decoder.Configured += layout =>
        {
            if (path is not null)
            {
                SensorTable.Write(path, ChannelSelection.StartingSensors(layout));
                progress.Say($"wrote {path}: put in each row's element and phase, and delete the rows of unused channels and sequence components");
                path = null;
                stopAfter?.Cancel();
            }
        };

    private static string Describe(StreamLayout layout) =>
        $"configuration: {layout.FramesPerSecond:0.###} frames a second from "
        + string.Join(", ", layout.Stations.Select(station => $"{station.Id} ({station.Phasors.Length} phasors)"));

    private static string Tally(StreamDecoder decoder, long readingCount) =>
        $"{decoder.DataFrames:N0} frames, {readingCount:N0} readings"
        + (decoder.DamagedStretches > 0 ? $"; {decoder.SkippedBytes:N0} damaged bytes skipped in {decoder.DamagedStretches:N0} places" : "")
        + (decoder.UnreadableFrames > 0 ? $"; {decoder.UnreadableFrames:N0} frames fit no configuration" : "");
}
