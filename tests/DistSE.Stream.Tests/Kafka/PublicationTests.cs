using Confluent.Kafka;
using DistSE.Metering;
using DistSE.Stream.Kafka;

namespace DistSE.Stream.Tests.Kafka;

public sealed class PublicationTests : IDisposable
{
    private const long SecondUs = UnixTime.UsPerSecond;
    private const long StartUs = SmallFeeder.StartUs;

    private readonly MockKafka _kafka = new();

    private static long NowUs => UnixTime.ToUs(DateTimeOffset.UtcNow);

    private KafkaSettings Settings => new() { Bootstrap = _kafka.Bootstrap };

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public void Shifted_to_the_present_a_recording_ends_now_in_step_with_the_windows_and_keeps_its_qualities()
    {
        const long LaterUs = StartUs + 3601 * SecondUs;
        var beforeUs = NowUs;
        var sent = Publish(
            messages: 2, shiftsToPresent: true,
            new(StartUs + 300, [new("a", StartUs, 1, Quality.Suspect), new("b", StartUs, double.NaN)]), new(LaterUs, [new("a", LaterUs, 2)]));

        var shiftUs = sent[1].ReceivedUs - LaterUs;
        Assert.InRange(sent[1].ReceivedUs, beforeUs - 2 * SecondUs, NowUs);
        Assert.Equal((0, StartUs + 300 + shiftUs), (shiftUs % (2 * SecondUs), sent[0].ReceivedUs));
        Assert.Equal([new("a", StartUs + shiftUs, 1, Quality.Suspect), new RawReading("b", StartUs + shiftUs, double.NaN, Quality.Bad)], sent[0].Readings);
    }

    [Fact]
    public void A_batch_too_large_for_a_broker_is_sent_in_parts()
    {
        RawReading[] readings = [.. Enumerable.Range(0, 30_000).Select(meter => new RawReading($"smart meter {meter:000000000000}", StartUs, meter))];
        Assert.Equal(readings, Publish(messages: 15, shiftsToPresent: false, new ReadingBatch(StartUs, readings)).SelectMany(batch => batch.Readings));
    }

    [Theory]
    [InlineData(-100)]
    [InlineData(1)]
    public void Times_that_the_service_would_reject_are_refused_before_anything_is_sent(int yearsAhead)
    {
        var timeUs = Math.Max(0, NowUs + yearsAhead * 365 * 86_400 * SecondUs);
        var publication = new Publication([([new ReadingBatch(timeUs, [new("a", timeUs, 1)])], null)], []);
        Assert.Contains("add --now", Assert.Throws<InputException>(() => publication.CheckTimes(speed: null)).Message);
    }

    /// <summary>What the service makes of the first messages of the SCADA topic.</summary>
    private List<ReadingBatch> Publish(int messages, bool shiftsToPresent, params ReadingBatch[] batches)
    {
        using var producer = new ReadingProducer(Settings);
        new Publication([(batches, null)], []).Send(producer, "north", speed: null, shiftsToPresent, () => { }, CancellationToken.None);
        using var consumer = new ConsumerBuilder<byte[], byte[]>(Settings.ConsumerConfig()).Build();
        consumer.Assign(new TopicPartitionOffset("distse.scada", 0, 0));
        return [.. Enumerable.Range(0, messages).Select(_ => new MessageDecoder(null).Decode(consumer.Consume(TimeSpan.FromMinutes(2)).Message, 0).Batch!)];
    }
}
