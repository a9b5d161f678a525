using System.Text;
using System.Text.Json;
using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Stream.Avro;

namespace DistSE.Stream.Kafka;

/// <summary>Reads a JSON value with the Avro schema's names: a batch, or one reading. Other names are passed over.</summary>
internal static class JsonBatch
{
    private static readonly JsonDocumentOptions Limits = new() { MaxDepth = 16 };

    public static bool StartsAnObject(byte[] utf8) => WithoutMark(utf8).Span.TrimStart(" \t\r\n"u8).StartsWith((byte)'{');

    /// <exception cref="InvalidDataException">It is not such a value.</exception>
    public static SentBatch Read(byte[] utf8)
    {
        try
        {
            using var document = JsonDocument.Parse(WithoutMark(utf8), Limits);
            var root = document.RootElement;
            var receivedUs = Optional(root, "received") is { } received ? TimeUs(received, "received") : (long?)null;
            return new SentBatch(Optional(root, "readings") is { } readings ? ReadReadings(readings) : [ReadReading(root)], receivedUs);
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            throw new InvalidDataException($"not the expected JSON: {exception.Message}", exception);
        }
    }

    // Writers on Windows put a byte-order mark first.
    private static ReadOnlyMemory<byte> WithoutMark(byte[] utf8) => utf8.AsMemory(utf8.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0);

    private static RawReading[] ReadReadings(JsonElement readings) =>
        readings.ValueKind == JsonValueKind.Array && readings.GetArrayLength() <= SentBatch.MostReadings
            ? [.. readings.EnumerateArray().Select(ReadReading)]
            : throw new InvalidDataException($"readings is not an array of at most {SentBatch.MostReadings}");

    private static RawReading ReadReading(JsonElement reading)
    {
        var sensor = Required(reading, "sensor").ToString();
        double? value = (reading.TryGetProperty("value", out var given) ? given : throw Missing("value")) switch
        {
            { ValueKind: JsonValueKind.Null } => null,
            { ValueKind: JsonValueKind.Number } number when number.TryGetDouble(out var parsed) => parsed,
            { ValueKind: JsonValueKind.True } => 1,
            { ValueKind: JsonValueKind.False } => 0,
            _ => throw new InvalidDataException("value is not a number"),
        };
        var quality = SentBatch.ParseQuality(Optional(reading, "quality")?.ToString() ?? "")
            ?? throw new InvalidDataException("quality is not good, suspect or bad");
        return SentBatch.Reading(sensor, TimeUs(Required(reading, "time"), "time"), value, quality);
    }

    private static long TimeUs(JsonElement time, string name) =>
        TimeStamp.TryParseUtc(time.ToString(), out var timeUs) ? timeUs : throw new InvalidDataException($"{name} is neither ISO 8601 nor a Unix epoch");

    private static JsonElement Required(JsonElement parent, string name) => Optional(parent, name) ?? throw Missing(name);

    private static InvalidDataException Missing(string name) => new($"a reading has no {name}");

    private static JsonElement? Optional(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;
}
