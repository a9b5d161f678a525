using System.IO.Compression;
using Avro;
using Avro.File;
using Avro.Generic;
using Avro.IO;
using Confluent.Kafka;
using CsCheck;
using DistSE.Metering;
using DistSE.Stream.Avro;
using DistSE.Stream.Kafka;
using Path = System.IO.Path;

namespace DistSE.Stream.Tests.Avro;

public sealed class AvroTests : IDisposable
{
    private const long TimeUs = 1_781_517_600_000_001;
    private const long ReceivedUs = TimeUs + 50_000;

    private static readonly RawReading[] Readings = [new("zähler 1", TimeUs, -0.1, Quality.Suspect), new("b", TimeUs, 2400.5)];
    private static readonly byte[] Message = ReadingSchema.Current.Encode(ReadingSchema.Current.SingleObjectHeader, new SentBatch(Readings, ReceivedUs));
    private static readonly string Samples = Repository.File("tests/DistSE.Stream.Tests/Samples");

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Python_reads_our_message_and_container()
    {
        File.WriteAllBytes(_folder["message"], Message);
        WriteContainer(batches: 1);

        string[] batch = [$@"'z\xe4hler 1' {TimeUs} -0.1 suspect {ReceivedUs}", $"'b' {TimeUs} 2400.5 good {ReceivedUs}"];
        Assert.Equal([.. batch, .. batch], Peer("read").TrimEnd().Split('\n'));
    }

    [Fact]
    public void We_read_Pythons_message_and_container()
    {
        Peer("write");

        AssertIsOurBatch(Decode(File.ReadAllBytes(_folder["message"])).Batch);
        var batches = AvroRecording.Read(_folder["container"]).ToList();
        Assert.Equal(3000, batches.Count);
        Assert.All(batches, AssertIsOurBatch);
    }

    [Fact]
    public void The_stored_samples_of_version_1_still_open()
    {
        AssertIsOurBatch(Decode(File.ReadAllBytes(Path.Combine(Samples, "message-v1.bin"))).Batch);
        AssertIsOurBatch(AvroRecording.Read(Path.Combine(Samples, "recording-v1.avro")).Last());
    }

    [Fact]
    public void A_writer_may_reorder_add_narrow_and_leave_out_fields()
    {
        const string Evolved = """
            {"type": "record", "name": "Scan", "fields": [
              {"name": "site", "type": {"type": "map", "values": ["null", {"type": "array", "items": "string"}]}},
              {"name": "readings", "type": {"type": "array", "items": {"type": "record", "name": "Point", "fields": [
                {"name": "value", "type": ["null", "float", "int"]},
                {"name": "raw", "type": {"type": "fixed", "name": "Raw", "size": 3}},
                {"name": "quality", "type": {"type": "enum", "name": "Flag", "symbols": ["substituted", "bad"]}},
                {"name": "time", "type": {"type": "long", "logicalType": "timestamp-millis"}},
                {"name": "sensor", "type": "string"}]}}},
              {"name": "last", "type": "boolean"}]}
            """;
        var scanSchema = (RecordSchema)Schema.Parse(Evolved);
        var pointSchema = (RecordSchema)((ArraySchema)scanSchema["readings"].Schema).ItemSchema;
        var scan = Record(scanSchema, new Dictionary<string, object?> { ["a"] = null, ["b"] = new[] { "x", "y" } }, new[] { Point(1.5f, "substituted"), Point(-7, "bad") }, true);
        using var bytes = new MemoryStream();
        new GenericDatumWriter<GenericRecord>(scanSchema).Write(scan, new BinaryEncoder(bytes));

        var batch = BatchReader.ForSchema(Evolved).ReadWhole(bytes.ToArray());

        Assert.Equal([new("s", TimeUs - 1, 1.5, Quality.Suspect), new RawReading("s", TimeUs - 1, -7, Quality.Bad)], batch.Readings);
        Assert.Null(batch.ReceivedUs);

        GenericRecord Point(object value, string flag) => Record(
            pointSchema, value, new GenericFixed((FixedSchema)pointSchema["raw"].Schema, [1, 2, 3]),
            new GenericEnum((EnumSchema)pointSchema["quality"].Schema, flag), UnixTime.FromUs(TimeUs - 1).UtcDateTime, "s");
    }

    [Fact]
    public void Everything_may_be_nullable_and_a_null_value_is_a_bad_reading()
    {
        const string Optional = """
            {"type": "record", "name": "Scan", "fields": [
              {"name": "readings", "type": ["null", {"type": "array", "items": ["null", {"type": "record", "name": "Point", "fields": [
                {"name": "sensor", "type": ["long", {"type": "string", "logicalType": "uuid"}]},
                {"name": "time", "type": ["null", {"type": "long", "logicalType": "timestamp-nanos"}]},
                {"name": "value", "type": ["null", "int"]}]}]}]}]}
            """;
        using var bytes = new MemoryStream();
        var encoder = new BinaryEncoder(bytes);
        long[] numbered = [1, 0, 4711, 1, TimeUs * 1000, 1, 230];
        Array.ForEach([1, 3, .. numbered, 0, 1, 1], encoder.WriteLong);
        encoder.WriteString("an-id");
        Array.ForEach([1, TimeUs * 1000, 0, 0], encoder.WriteLong);

        var reader = BatchReader.ForSchema(Optional);

        Assert.Equal([new("4711", TimeUs, 230), new RawReading("an-id", TimeUs, double.NaN, Quality.Bad)], reader.ReadWhole(bytes.ToArray()).Readings);
        Assert.Empty(reader.ReadWhole([0]).Readings);
    }

    [Fact]
    public void An_array_may_come_in_blocks_that_give_their_size()
    {
        var one = ReadingSchema.Current.Encode([], new SentBatch([Readings[1]], null))[1..^2];
        using var bytes = new MemoryStream();
        var encoder = new BinaryEncoder(bytes);
        encoder.WriteLong(-2);
        encoder.WriteBytes([.. one, .. one]);
        encoder.WriteFixed([2, .. one, 0, 0]);

        Assert.Equal([Readings[1], Readings[1], Readings[1]], BatchReader.Current.ReadWhole(bytes.ToArray()).Readings);
    }

    [Fact]
    public void A_stored_batch_without_an_arrival_arrives_with_its_newest_reading()
    {
        using (var writer = DataFileWriter<SentBatch>.OpenWriter(ReadingSchema.Current, _folder["container"]))
        {
            writer.Append(new SentBatch([new("a", TimeUs + 5, 1), new("b", TimeUs, 1)], null));
        }

        Assert.Equal(TimeUs + 5, Assert.Single(AvroRecording.Read(_folder["container"])).ReceivedUs);
    }

    [Fact]
    public void A_field_that_contains_itself_is_refused_before_the_stack_runs_out()
    {
        var endless = ReadingSchema.Current.Json.Replace("\"name\": \"received\",", "\"name\": \"again\", \"type\": \"ReadingBatch\"}, {\"name\": \"received\",");
        Assert.Contains("nested", Assert.Throws<InvalidDataException>(() => BatchReader.ForSchema(endless).ReadWhole(new byte[10_000])).Message);
    }

    [Fact]
    public void A_damaged_message_is_decoded_or_refused_in_little_memory() =>
        Gen.Select(Gen.Int[0, Message.Length - 1], Gen.Byte.Array[1, 12], Gen.Int[0, 12]).Sample(
            (at, noise, replaced) =>
            {
                byte[] damaged = [.. Message[..at], .. noise, .. Message.Skip(at + replaced)];
                Decode(damaged);
                var before = GC.GetAllocatedBytesForCurrentThread();
                return !Decode(damaged).IsWaiting && GC.GetAllocatedBytesForCurrentThread() - before < 100_000;
            },
            seed: "0000000000aa", iter: 3000, threads: 1);

    [Fact]
    public void A_container_cut_or_damaged_anywhere_is_bad_input_or_still_readable()
    {
        var whole = File.ReadAllBytes(WriteContainer(batches: 2));
        var refused = 0;
        for (var at = 0; at < whole.Length; at += 3)
        {
            foreach (var bytes in (byte[][])[whole[..at], [.. whole[..at], (byte)~whole[at], .. whole[(at + 1)..]]])
            {
                File.WriteAllBytes(_folder["damaged"], bytes);
                var failure = Xunit.Record.Exception(() => AvroRecording.Read(_folder["damaged"]).Count());
                Assert.True(failure is null or InputException, $"at {at}: {failure}");
                refused += failure is null ? 0 : 1;
            }
        }

        Assert.True(refused > whole.Length / 3);
    }

    [Fact]
    public void A_path_that_cannot_be_written_is_bad_input() =>
        Assert.Contains("cannot be written", Assert.Throws<InputException>(() => new AvroRecordingWriter(_folder.Root)).Message);

    [Fact]
    public void A_block_that_inflates_without_end_is_refused()
    {
        var header = File.ReadAllBytes(WriteContainer(batches: 0));
        using var bomb = new MemoryStream();
        using (var deflate = new DeflateStream(bomb, CompressionLevel.Fastest, leaveOpen: true))
        {
            deflate.Write(new byte[70 << 20]);
        }

        using (var file = File.Open(_folder["container"], FileMode.Append))
        {
            var encoder = new BinaryEncoder(file);
            encoder.WriteLong(1);
            encoder.WriteBytes(bomb.ToArray());
            encoder.WriteFixed(header[^16..]);
        }

        Assert.Contains("larger than 64 MB", Assert.Throws<InputException>(() => AvroRecording.Read(_folder["container"]).Count()).Message);
    }

    private static Decoded Decode(byte[] value) =>
        new MessageDecoder(null).Decode(new Message<byte[], byte[]> { Value = value, Timestamp = new Timestamp(UnixTime.FromUs(ReceivedUs)) }, seenAt: 0);

    private static void AssertIsOurBatch(ReadingBatch? batch)
    {
        Assert.Equal(ReceivedUs, batch?.ReceivedUs);
        Assert.Equal(Readings, batch?.Readings);
    }

    private static GenericRecord Record(RecordSchema schema, params object[] values)
    {
        var record = new GenericRecord(schema);
        schema.Fields.ForEach(field => record.Add(field.Name, values[field.Pos]));
        return record;
    }

    private string WriteContainer(int batches)
    {
        using var writer = new AvroRecordingWriter(_folder["container"]);
        for (var batch = 0; batch < batches; batch++)
        {
            writer.Write(new ReadingBatch(ReceivedUs, Readings));
        }

        return _folder["container"];
    }

    private string Peer(string action) => Needs.PythonAvro(
        Repository.File("tests/DistSE.Stream.Tests/Avro/avro_peer.py"), action, Repository.File("schemas/readings.avsc"), _folder["message"], _folder["container"]);
}
