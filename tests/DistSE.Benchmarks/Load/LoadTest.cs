using System.CommandLine;
using System.Diagnostics;
using DistSE.Benchmarks.Papers;
using DistSE.Formats;
using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Metering.Intake;
using DistSE.Stream.Files;
using DistSE.Stream.Kafka;
using DistSE.TestSupport;

namespace DistSE.Benchmarks.Load;

/// <summary>
/// Plays one scenario as many feeders, at its real rate, through the mock Kafka cluster and <c>distse run</c> into a real
/// InfluxDB, all on loopback. Every feeder's windows close at the same instant, which is the worst case for latency.
/// </summary>
internal sealed class LoadTest(string scenario, int feederCount, int seconds)
{
    public const long EveryUs = 10 * UnixTime.UsPerSecond;
    private const int WarmUpSeconds = 30;
    private const int MostFeeders = 2000;
    private const int MostSeconds = 1800;
    private const int FeedersPerPartition = 8;

    private readonly string[] _ids = [.. Enumerable.Range(1, feederCount).Select(number => $"feeder-{number}")];

    public static Task<int> RunAsync(string[] arguments)
    {
        var scenario = new Option<DirectoryInfo>("--scenario") { DefaultValueFactory = _ => new("../shared/scenarios/ieee123-field") }.AcceptExistingOnly();
        var feeders = new Option<int>("--feeders") { DefaultValueFactory = _ => 200, Description = $"1 to {MostFeeders}." };
        var seconds = new Option<int>("--seconds") { DefaultValueFactory = _ => 120, Description = $"30 to {MostSeconds}, after {WarmUpSeconds} of warming up." };
        var disk = new Option<bool>("--disk") { Description = "Measure one feeder's series and disk in InfluxDB instead." };
        var replay = new Option<bool>("--replay") { Description = "Measure the CPU time and memory of whole replays instead." };
        var command = new RootCommand("Load the service through Kafka to InfluxDB. Exits with 1 if a target is missed.") { scenario, feeders, seconds, disk, replay };
        command.SetAction(async (parsed, cancellation) =>
        {
            if (parsed.GetValue(replay))
            {
                return ReplayCost.Measure(new ExperimentSettings(PaperExperiments.FindRoot()));
            }

            var (count, length) = (Math.Clamp(parsed.GetValue(feeders), 1, MostFeeders), Math.Clamp(parsed.GetValue(seconds), 30, MostSeconds));
            var test = new LoadTest(parsed.GetRequiredValue(scenario).FullName, count, length);
            using var influx = InfluxServer.Program is null ? throw new FileNotFoundException("Needs influxd on the PATH.") : await InfluxServer.StartAsync();
            var (feeder, batches) = test.ReadScenario();
            return await (parsed.GetValue(disk) ? DiskUse.MeasureAsync(influx, feeder, batches) : test.LoadAsync(influx, feeder, batches, cancellation));
        });
        return command.Parse(arguments).InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = TimeSpan.FromSeconds(30) });
    }

    private (Feeder, IEnumerable<ReadingBatch>) ReadScenario()
    {
        var feeder = SensorTable.Read(Path.Combine(scenario, "sensors.csv"), NetworkFile.Read(Path.Combine(scenario, "network.dss")));
        return (feeder, RecordingFiles.Open(Directory.GetFiles(scenario, "*.csv.gz").Order(), feeder).Batches);
    }

    private async Task<int> LoadAsync(InfluxServer influx, Feeder feeder, IEnumerable<ReadingBatch> batches, CancellationToken cancellation)
    {
        var played = Choose(batches, new ReadingConverter(feeder).ClassOf);
        using var kafka = new MockKafka(partitions: (feederCount + FeedersPerPartition - 1) / FeedersPerPartition);
        using var folder = new ScratchFolder();
        using var service = new ServiceProcess(folder.Write("distse.yaml", Configuration(kafka, influx)), "--port", "0");
        using var producer = new ReadingProducer(new KafkaSettings { Bootstrap = kafka.Bootstrap });
        await service.UntilAsync(() => service.Entries("assigned").Count > 0, "it has its feeders");

        var startUs = UnixTime.Ceiling(UnixTime.ToUs(DateTimeOffset.UtcNow), 2 * UnixTime.UsPerSecond);
        var shiftUs = startUs - UnixTime.Ceiling(played[0].Batch.ReceivedUs, 2 * UnixTime.UsPerSecond);
        var fromUs = startUs + WarmUpSeconds * UnixTime.UsPerSecond;
        var warmUp = played.FindIndex(sent => sent.Batch.ReceivedUs + shiftUs >= fromUs);
        Play(producer, played[..warmUp], shiftUs, cancellation);
        var before = ProcessorTimes(service, influx);
        Play(producer, played[warmUp..], shiftUs, cancellation);
        var cores = ProcessorTimes(service, influx).Zip(before, (end, start) => (end - start).TotalSeconds / seconds).ToArray();
        service.Process.Refresh();
        var (peakBytes, lostMessages) = (service.Process.PeakWorkingSet64, (await service.MetricAsync("distse_messages_lost_total")).Sum());
        var exitCode = await service.TerminateAsync();

        Console.WriteLine($"{feederCount} feeders for {seconds} s: {(double)(played.Count - warmUp) * feederCount / seconds:0} messages a second");
        Console.WriteLine($"cores used: service {cores[0]:0.00}, InfluxDB {cores[1]:0.00}, producer and brokers {cores[2]:0.00}");
        Console.WriteLine($"service: peak memory {peakBytes >> 20} MB, {lostMessages} messages lost, exit status {exitCode}");
        Console.WriteLine($"checkpoint: {new DirectoryInfo(folder["checkpoints"]).GetFiles().Average(file => file.Length) / 1e6:0.0} MB a feeder");
        var holds = await new LoadReport(influx, feederCount, fromUs, fromUs + (seconds - 4) * UnixTime.UsPerSecond).PrintAsync();
        return holds && exitCode == 0 && lostMessages == 0 ? 0 : 1;
    }

    /// <summary>The stretch to play, placed so that the smart meters report in it.</summary>
    private List<(MeterClass Class, ReadingBatch Batch)> Choose(IEnumerable<ReadingBatch> batches, Func<string, MeterClass?> classOf)
    {
        var all = batches.Select(batch => (Class: classOf(batch.Readings[0].Sensor) ?? MeterClass.Scada, Batch: batch));
        var firstAmiUs = all.FirstOrDefault(sent => sent.Class == MeterClass.Ami).Batch?.ReceivedUs ?? 0;
        var fromUs = Math.Max(all.First().Batch.ReceivedUs, firstAmiUs - WarmUpSeconds * UnixTime.UsPerSecond);
        var untilUs = fromUs + (WarmUpSeconds + seconds) * UnixTime.UsPerSecond;
        return [.. all.SkipWhile(sent => sent.Batch.ReceivedUs < fromUs).TakeWhile(sent => sent.Batch.ReceivedUs < untilUs)];
    }

    private void Play(ReadingProducer producer, List<(MeterClass Class, ReadingBatch Batch)> batches, long shiftUs, CancellationToken cancellation)
    {
        foreach (var (meterClass, batch) in batches)
        {
            cancellation.ThrowIfCancellationRequested();
            Thread.Sleep(TimeSpan.FromMicroseconds(Math.Max(0, batch.ReceivedUs + shiftUs - UnixTime.ToUs(DateTimeOffset.UtcNow))));
            var readings = Array.ConvertAll(batch.Readings, reading => reading with { TimeUs = reading.TimeUs + shiftUs });
            Array.ForEach(_ids, id => producer.Send(id, meterClass, readings));
        }

        producer.Flush();
    }

    private static TimeSpan[] ProcessorTimes(ServiceProcess service, InfluxServer influx)
    {
        using var self = Process.GetCurrentProcess();
        return [service.Process.TotalProcessorTime, influx.ProcessorTime, self.TotalProcessorTime];
    }

    private string Configuration(MockKafka kafka, InfluxServer influx) => $$"""
        kafka: {bootstrap: "{{kafka.Bootstrap}}"}
        influx: {url: "{{influx.Url}}"}
        estimation: {every: {{UnixTime.Seconds(EveryUs)}}s}
        feeders:
        {{string.Join('\n', _ids.Select(id => $"  - {{id: {id}, network: '{scenario}/network.dss', sensors: '{scenario}/sensors.csv'}}"))}}
        """;
}
