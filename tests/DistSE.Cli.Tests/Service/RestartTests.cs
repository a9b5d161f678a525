using DistSE.Metering;
using DistSE.Stream.Checkpoints;
using DistSE.Stream.Kafka;

namespace DistSE.Cli.Tests.Service;

public sealed class RestartTests
{
    private static readonly string[] North = ["north"];

    [Fact]
    public async Task A_torn_checkpoint_falls_back_and_a_changed_table_starts_afresh_and_says_so()
    {
        using var rig = await ServiceRig.StartAsync();
        var config = rig.Configure("stepwise", North);
        var parts = Parts(rig, 4);
        foreach (var part in parts[..2])
        {
            rig.Publish(part);
            await HostedService.RunToEndAsync(config);
        }

        var newest = new CheckpointFolder(rig.Folder["stepwise"], "stepwise", new RecordedLog()).PathOf("north");
        File.WriteAllBytes(newest, File.ReadAllBytes(newest)[..100]);
        rig.Publish(parts[2]);
        var fellBack = await HostedService.RunToEndAsync(config);
        await HostedService.RunToEndAsync(rig.Configure("calm", North));

        Assert.Equal((1, 1, 0), (fellBack["CheckpointUnusable"].Length, fellBack["Restored"].Length, fellBack["StartsAfresh"].Length));
        ServiceRig.AssertSame(await rig.PointsAsync("calm"), await rig.PointsAsync("stepwise"));

        File.WriteAllLines(rig.Folder["sensors.csv"], File.ReadAllLines(rig.Folder["sensors.csv"])[..^1]);
        rig.Publish(parts[3]);
        var changed = await HostedService.RunToEndAsync(config);

        Assert.Contains("sensors table", Assert.Single(changed["StartsAfresh"]));
        var reset = Assert.Single(await rig.Influx.QueryAsync("SELECT * FROM events WHERE kind = 'filter_reset'", "stepwise"));
        var resetUs = UnixTime.ToUs(DateTimeOffset.Parse((string)reset["time"], System.Globalization.CultureInfo.InvariantCulture));
        Assert.InRange(UnixTime.Seconds(resetUs - parts[3][0].Arrival.Batch.ReceivedUs), -2, 4);
    }

    [Fact]
    public async Task A_feeder_keeps_its_state_when_more_partitions_move_it()
    {
        var enoughToMove = Enumerable.Range(2, 10).First(count => FeederKey.Partition("north", count) != 0);
        using var before = await ServiceRig.StartAsync();
        using var after = await ServiceRig.StartAsync(enoughToMove);
        var parts = Parts(before, 2);
        before.Publish(parts[0]);
        await HostedService.RunToEndAsync(before.Configure("grown", North));

        // The mock cluster cannot add partitions, so a second one stands for the grown topics.
        Directory.Move(before.Folder["grown"], after.Folder["grown"]);
        after.Publish(parts[1]);
        await HostedService.RunToEndAsync(after.Configure("grown", North));
        before.Publish(parts[1]);
        await HostedService.RunToEndAsync(before.Configure("calm", North));

        var later = $"WHERE time > {parts[1][0].Arrival.Batch.ReceivedUs}u";
        ServiceRig.AssertSame(await before.PointsAsync("calm", later), await after.PointsAsync("grown", later));
    }

    [Fact]
    public async Task Topics_without_ids_are_seen_to_be_new_while_they_are_shorter_than_the_checkpoint()
    {
        using var old = await ServiceRig.StartAsync();
        using var anew = await ServiceRig.StartAsync();
        old.Publish(North, seconds: 40);
        await HostedService.RunToEndAsync(old.Configure("kept", North));

        Directory.Move(old.Folder["kept"], anew.Folder["kept"]);
        anew.Publish(North, seconds: 20);
        var log = await HostedService.RunToEndAsync(anew.Configure("kept", North));

        Assert.Contains("made anew", Assert.Single(log["StartsAfresh"]));
        Assert.InRange((await anew.Influx.QueryAsync("SELECT used FROM windows WHERE used > 0", "kept")).Count, 10, 11);
    }

    [Fact]
    public async Task Topics_made_anew_stop_the_service_and_are_read_from_their_start_though_they_have_outgrown_the_checkpoint()
    {
        using var rig = await ServiceRig.StartAsync();
        rig.Kafka.ElectController();
        var config = rig.Configure("kept", North);
        rig.Publish(North, seconds: 10);
        await HostedService.RunToEndAsync(config);

        await using var running = new HostedService(config, untilEnd: false);
        await Loopback.UntilAsync(() => running.Log["Restored"].Length > 0, running.Log.ToString);
        Array.ForEach(KafkaSettings.Classes, meterClass => rig.Kafka.RemakeTopic(rig.Settings.Topic(meterClass), partitions: 1));
        Assert.Contains("made anew", (await Assert.ThrowsAsync<InvalidOperationException>(() => running.Ended)).Message);

        rig.Publish(North, seconds: 30);
        await rig.Influx.QueryAsync("DROP DATABASE kept");
        var log = await HostedService.RunToEndAsync(config);

        Assert.Contains("its topics have been made anew", Assert.Single(log["StartsAfresh"]));
        Assert.InRange((await rig.Influx.QueryAsync("SELECT used FROM windows WHERE used > 0", "kept")).Count, 15, 16);
    }

    [Fact]
    public async Task Messages_that_retention_removed_unread_are_reported()
    {
        using var rig = await ServiceRig.StartAsync();
        var (config, parts) = (rig.Configure("late", North), Parts(rig, 2));
        rig.Publish(parts[0]);
        await HostedService.RunToEndAsync(config);

        // The mock cluster keeps 5 MiB of a partition.
        var random = new Random(1);
        var bulky = Enumerable.Range(0, 16).Select(_ => parts[1][0].Arrival.Batch with { Readings = [new(random.GetHexString(500_000), parts[1][0].Arrival.Batch.ReceivedUs, 1)] });
        rig.Publish(bulky.Select(batch => ("north", (MeterClass.Pmu, batch))).Concat(parts[1]));
        var log = await HostedService.RunToEndAsync(config);

        var lost = rig.ReadTopic("distse.pmu")[0].Offset - parts[0].Count(sent => sent.Arrival.Class == MeterClass.Pmu);
        Assert.Equal([$"Retention removed {lost} messages of distse.pmu partition 0 before they were read"], log["MessagesLost"]);
        Assert.Equal(0, rig.Uncommitted("late"));
    }

    [Fact]
    public async Task A_refused_token_stops_the_service_and_loses_nothing()
    {
        using var rig = await ServiceRig.StartAsync();
        using var refusing = new StubServer(_ => new StubAnswer(401, """{"code":"unauthorized","message":"unauthorized access"}"""));
        rig.Publish(North, seconds: 20);
        var config = rig.Configure("refused", North);
        var wrong = rig.Folder.Write("wrong.yaml", File.ReadAllText(config).Replace(rig.Valve.Url.AbsoluteUri, refusing.Url.AbsoluteUri));

        var failure = await Assert.ThrowsAsync<IOException>(() => HostedService.RunToEndAsync(wrong));
        await HostedService.RunToEndAsync(config);
        await HostedService.RunToEndAsync(rig.Configure("calm", North));

        Assert.Contains("influx.token", failure.Message);
        ServiceRig.AssertSame(await rig.PointsAsync("calm"), await rig.PointsAsync("refused"));
    }

    private static (string FeederId, (MeterClass Class, ReadingBatch Batch) Arrival)[][] Parts(ServiceRig rig, int count)
    {
        var all = rig.Simulate("north", seconds: 20 * count);
        return [.. all.Select(arrival => ("north", arrival)).Chunk((all.Count + count - 1) / count)];
    }
}
