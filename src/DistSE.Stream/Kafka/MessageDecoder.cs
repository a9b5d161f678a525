using System.Buffers.Binary;
using Confluent.Kafka;
using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Stream.Avro;
using DistSE.Stream.Pipeline;

namespace DistSE.Stream.Kafka;

/// <summary>A message's readings, or why it has none. Neither is there while its schema is being fetched.</summary>
internal readonly record struct Decoded(ReadingBatch? Batch = null, Refusal? Refusal = null)
{
    /// <summary>Whether the arrival is Kafka's time stamp.</summary>
    public bool IsLive { get; init; }

    public bool IsWaiting => Batch is null && Refusal is null;
}

/// <summary>Turns a Kafka value into readings, in time and memory bounded by its length.</summary>
/// <param name="registry">Null where none is configured.</param>
internal sealed class MessageDecoder(RegisteredSchemas? registry)
{
    public const int LargestBytes = 4 << 20;

    /// <summary>The start of the year 2000. An earlier arrival comes from a clock that was never set.</summary>
    public const long EarliestArrivalUs = 946_684_800 * UnixTime.UsPerSecond;

    /// <summary>How far one clock may run ahead of another. An arrival further ahead would make all true readings late.</summary>
    public const long LongestLeadUs = 300 * UnixTime.UsPerSecond;

    private const long OldestReadingUs = 400 * 86_400 * UnixTime.UsPerSecond;
    private const int ConfluentHeaderBytes = 5;

    /// <param name="seenAt">A <see cref="System.Diagnostics.Stopwatch"/> time by which the message existed.</param>
    public Decoded Decode(Message<byte[], byte[]> message, long seenAt)
    {
        var (value, stampUs) = (message.Value ?? [], long.CreateSaturating((Int128)message.Timestamp.UnixTimestampMs * 1000));
        var singleObject = ReadingSchema.Current.SingleObjectHeader;
        try
        {
            return value switch
            {
                { Length: > LargestBytes } => Refuse(Refusal.TooLarge, $"the value has {value.Length} bytes, and the limit is {LargestBytes}"),
                _ when value.AsSpan().StartsWith(singleObject) || value.AsSpan().StartsWith(ReadingSchema.PythonSingleObjectHeader) =>
                    Admit(BatchReader.Current.ReadWhole(value.AsSpan(singleObject.Length)), stampUs),
                [0xC3, 0x01, ..] => Refuse(Refusal.UnknownSchema, "the fingerprint is not that of schemas/readings.avsc; other schemas need a registry"),
                [0, _, _, _, _, ..] => DecodeConfluent(value, stampUs, seenAt),
                _ when JsonBatch.StartsAnObject(value) => Admit(JsonBatch.Read(value), stampUs),
                _ => Refuse(Refusal.Undecodable, "the value is not single-object Avro, Confluent Avro or a JSON object"),
            };
        }
        catch (InvalidDataException exception)
        {
            return Refuse(Refusal.Undecodable, exception.Message);
        }
    }

    private static Decoded Refuse(string kind, string reason) => new(Refusal: new Refusal(kind, reason));

    private Decoded DecodeConfluent(byte[] value, long stampUs, long seenAt)
    {
        var id = BinaryPrimitives.ReadInt32BigEndian(value.AsSpan(1));
        if (registry is null || id <= 0)
        {
            return Refuse(Refusal.UnknownSchema, id <= 0 ? $"{id} is no schema id" : $"schema {id} needs kafka.schema_registry in the configuration");
        }

        BatchReader? reader;
        try
        {
            reader = registry.Find(id, seenAt);
        }
        catch (InvalidDataException exception)
        {
            return Refuse(Refusal.UnknownSchema, exception.Message);
        }

        return reader is null ? default : Admit(reader.ReadWhole(value.AsSpan(ConfluentHeaderBytes)), stampUs);
    }

    private static Decoded Admit(SentBatch sent, long stampUs)
    {
        var arrivalUs = sent.ReceivedUs ?? stampUs;
        if (arrivalUs < EarliestArrivalUs || arrivalUs - LongestLeadUs > Math.Min(stampUs, UnixTime.ToUs(DateTimeOffset.UtcNow)))
        {
            return Refuse(Refusal.ImpossibleTime, $"its arrival, {Show(arrivalUs)}, is before the year 2000 or in the future");
        }

        foreach (var reading in sent.Readings)
        {
            if (reading.TimeUs > arrivalUs + WindowCutter.LongestLeadUs || reading.TimeUs < arrivalUs - OldestReadingUs)
            {
                return Refuse(Refusal.ImpossibleTime, $"a reading of {Show(reading.TimeUs)} cannot arrive at {Show(arrivalUs)}");
            }
        }

        sent.Validate();
        return new Decoded(new ReadingBatch(arrivalUs, sent.Readings)) { IsLive = sent.ReceivedUs is null };
    }

    private static string Show(long timeUs) =>
        timeUs is >= 0 and <= TimeStamp.LatestUs ? UnixTime.Format(timeUs) : $"{timeUs} microseconds";
}
