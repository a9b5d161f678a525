using System.Globalization;
using System.Text.Json;
using Avro;
using DistSE.Metering;

namespace DistSE.Stream.Avro;

/// <summary>
/// Decodes batches in the schema of whoever wrote them. Fields are matched by name, so a writer may reorder them,
/// add others, make them nullable, use narrower numbers, or leave out <c>quality</c> and <c>received</c>.
/// </summary>
/// <remarks>Every fault, of the schema or of the data, is an <see cref="InvalidDataException"/>.</remarks>
internal sealed class BatchReader
{
    private readonly Field[] _batchFields;
    private readonly Schema _itemSchema;
    private readonly (Role Role, Schema Schema)[] _readingFields;

    private BatchReader(Schema writer)
    {
        if (writer is not RecordSchema batch || !batch.TryGetField("readings", out var readings)
            || WithoutNull(readings.Schema) is not ArraySchema array || WithoutNull(array.ItemSchema) is not RecordSchema reading
            || !(reading.Contains("sensor") && reading.Contains("time") && reading.Contains("value")))
        {
            throw new InvalidDataException("the schema has no array 'readings' of records with sensor, time and value");
        }

        _batchFields = [.. batch.Fields];
        _itemSchema = array.ItemSchema;
        _readingFields = [.. reading.Fields.Select(field => (RoleOf(field.Name), field.Schema))];
    }

    private enum Role
    {
        Other,
        Sensor,
        Time,
        Value,
        Quality,
    }

    public static BatchReader Current { get; } = new(ReadingSchema.Current.Schema);

    public static BatchReader ForSchema(string json)
    {
        try
        {
            // Apache.Avro recurses without a limit; this parse refuses deep nesting first.
            JsonDocument.Parse(json).Dispose();
            return new BatchReader(Schema.Parse(json));
        }
        catch (Exception exception) when (exception is not InvalidDataException)
        {
            throw new InvalidDataException($"the schema is not a self-contained Avro schema: {exception.Message}", exception);
        }
    }

    /// <summary>Decodes bytes that hold one batch and nothing else.</summary>
    public SentBatch ReadWhole(ReadOnlySpan<byte> bytes)
    {
        var reader = new AvroReader(bytes);
        var batch = Read(ref reader);
        return reader.Rest.IsEmpty ? batch : throw new InvalidDataException($"{reader.Rest.Length} bytes follow the record");
    }

    public SentBatch Read(ref AvroReader reader)
    {
        var batch = new SentBatch([], null);
        foreach (var field in _batchFields)
        {
            switch (field.Name)
            {
                case "readings":
                    batch = batch with { Readings = IsPresent(ref reader, field.Schema) ? ReadReadings(ref reader) : [] };
                    break;
                case "received":
                    batch = batch with { ReceivedUs = ReadTimeUs(ref reader, field.Schema) };
                    break;
                default:
                    reader.Skip(field.Schema);
                    break;
            }
        }

        return batch;
    }

    private static Schema? WithoutNull(Schema schema) =>
        schema is not UnionSchema union ? schema : union.Schemas.Where(branch => branch.Tag != Schema.Type.Null).ToList() is [var only] ? only : null;

    private static bool IsPresent(ref AvroReader reader, Schema schema) => reader.ReadBranch(schema).Tag != Schema.Type.Null;

    private static Role RoleOf(string name) => name switch
    {
        "sensor" => Role.Sensor,
        "time" => Role.Time,
        "value" => Role.Value,
        "quality" => Role.Quality,
        _ => Role.Other,
    };

    private RawReading[] ReadReadings(ref AvroReader reader)
    {
        RawReading[] readings = [];
        var filled = 0;
        for (var count = reader.ReadBlockCount(); count > 0; count = reader.ReadBlockCount())
        {
            if (count > SentBatch.MostReadings - filled)
            {
                throw new InvalidDataException($"a batch holds more than {SentBatch.MostReadings} readings");
            }

            if (filled + count > readings.Length)
            {
                Array.Resize(ref readings, Math.Max(filled + count, 2 * filled));
            }

            while (count-- > 0)
            {
                if (IsPresent(ref reader, _itemSchema))
                {
                    readings[filled++] = ReadReading(ref reader);
                }
            }
        }

        Array.Resize(ref readings, filled);
        return readings;
    }

    private RawReading ReadReading(ref AvroReader reader)
    {
        var (sensor, timeUs, value, quality) = ("", 0L, (double?)null, Quality.Good);
        foreach (var (role, schema) in _readingFields)
        {
            switch (role)
            {
                case Role.Sensor:
                    sensor = ReadSensor(ref reader, schema);
                    break;
                case Role.Time:
                    timeUs = ReadTimeUs(ref reader, schema) ?? throw WrongType("time", "a time stamp");
                    break;
                case Role.Value:
                    value = ReadValue(ref reader, schema);
                    break;
                case Role.Quality:
                    quality = ReadQuality(ref reader, schema);
                    break;
                default:
                    reader.Skip(schema);
                    break;
            }
        }

        return SentBatch.Reading(sensor, timeUs, value, quality);
    }

    private static string ReadSensor(ref AvroReader reader, Schema schema) => reader.ReadBranch(schema) switch
    {
        { Tag: Schema.Type.String } or LogicalSchema { BaseSchema.Tag: Schema.Type.String } => reader.ReadString(),
        { Tag: Schema.Type.Int or Schema.Type.Long } => reader.ReadLong().ToString(CultureInfo.InvariantCulture),
        _ => throw WrongType("sensor", "a string or a whole number"),
    };

    private static long? ReadTimeUs(ref AvroReader reader, Schema schema) => reader.ReadBranch(schema) switch
    {
        LogicalSchema { LogicalTypeName: "timestamp-micros" } or { Tag: Schema.Type.Long } => reader.ReadLong(),
        LogicalSchema { LogicalTypeName: "timestamp-millis" } => long.CreateSaturating((Int128)reader.ReadLong() * 1000),
        LogicalSchema { LogicalTypeName: "timestamp-nanos" } => reader.ReadLong() / 1000,
        { Tag: Schema.Type.Null } => null,
        _ => throw WrongType("a time", "a time stamp"),
    };

    private static double? ReadValue(ref AvroReader reader, Schema schema) => reader.ReadBranch(schema).Tag switch
    {
        Schema.Type.Double => reader.ReadDouble(),
        Schema.Type.Float => (double)reader.ReadFloat(),
        Schema.Type.Int or Schema.Type.Long => (double)reader.ReadLong(),
        Schema.Type.Null => null,
        _ => throw WrongType("value", "a number"),
    };

    // A symbol that we do not know takes our enum's default, as Avro's resolution has it.
    private static Quality ReadQuality(ref AvroReader reader, Schema schema) => reader.ReadBranch(schema) switch
    {
        EnumSchema symbols => SentBatch.ParseQuality(symbols[reader.ReadIndex(symbols.Count)]) ?? Quality.Suspect,
        { Tag: Schema.Type.String } => SentBatch.ParseQuality(reader.ReadString()) ?? Quality.Suspect,
        { Tag: Schema.Type.Null } => Quality.Good,
        _ => throw WrongType("quality", "an enum or a string"),
    };

    private static InvalidDataException WrongType(string field, string expected) => new($"{field} is not {expected}");
}
