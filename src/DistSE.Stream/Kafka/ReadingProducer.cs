using System.Text;
using Confluent.Kafka;
using DistSE.Metering;
using DistSE.Stream.Avro;

namespace DistSE.Stream.Kafka;

/// <summary>Sends readings to the three topics. A message that cannot be delivered fails a later call with an <see cref="IOException"/>.</summary>
internal sealed class ReadingProducer : IDisposable
{
    // Keeps a message far below a broker's default limit of 1 MB.
    private const int ReadingsPerMessage = 2000;

    // Bounds memory, and how far one topic can run ahead of another.
    private const int MostUndelivered = 1000;

    private static readonly TimeSpan DeliveryTimeout = TimeSpan.FromMinutes(5);

    private readonly IProducer<byte[], byte[]> _producer;
    private readonly string[] _topics;
    private readonly byte[][] _headers;
    private int _undelivered;
    private volatile string? _failure;

    /// <summary>Connects and checks the topics, so that a wrong address fails at once.</summary>
    public ReadingProducer(KafkaSettings settings)
    {
        using (var cluster = new KafkaCluster(settings))
        {
            cluster.PartitionCount();
        }

        _topics = [.. KafkaSettings.Classes.Select(settings.Topic)];
        _headers = [.. _topics.Select(topic => Header(settings, topic))];
        var builder = new ProducerBuilder<byte[], byte[]>(settings.ProducerConfig(DeliveryTimeout)).SetLogHandler((_, _) => { });
        _producer = KafkaSettings.Build(builder.Build);
    }

    /// <param name="receivedUs">Only for a replay; live readings arrive when the broker stamps them.</param>
    public void Send(string feederId, MeterClass meterClass, RawReading[] readings, long? receivedUs = null)
    {
        var key = Encoding.UTF8.GetBytes(feederId);
        foreach (var part in readings.Chunk(ReadingsPerMessage))
        {
            if (Volatile.Read(ref _undelivered) >= MostUndelivered || _failure is not null)
            {
                Flush();
            }

            var value = ReadingSchema.Current.Encode(_headers[(int)meterClass], new SentBatch(part, receivedUs));
            Interlocked.Increment(ref _undelivered);
            _producer.Produce(_topics[(int)meterClass], new Message<byte[], byte[]> { Key = key, Value = value }, OnDelivery);
        }
    }

    /// <summary>Waits until the brokers hold everything sent so far.</summary>
    public void Flush()
    {
        _producer.Flush(CancellationToken.None);
        if (_failure is { } failure)
        {
            throw new IOException($"Kafka did not take a message: {failure}");
        }
    }

    public void Dispose()
    {
        _producer.Flush(TimeSpan.FromSeconds(10));
        _producer.Dispose();
    }

    private static byte[] Header(KafkaSettings settings, string topic) => settings.SchemaRegistry is { } registry
        ? ReadingSchema.ConfluentHeader(RegisteredSchemas.RegisterAsync(registry, $"{topic}-value").GetAwaiter().GetResult())
        : ReadingSchema.Current.SingleObjectHeader;

    private void OnDelivery(DeliveryReport<byte[], byte[]> report)
    {
        if (report.Error.IsError)
        {
            _failure = report.Error.Reason;
        }

        Interlocked.Decrement(ref _undelivered);
    }
}
