using System.Diagnostics;
using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using DistSE.Metering;
using DistSE.Stream.Avro;
using DistSE.Stream.Kafka;

namespace DistSE.Stream.Tests.Kafka;

public sealed class MessageTests
{
    private const long StampUs = 1_781_517_600_000_000;

    [Theory]
    [InlineData("""{"sensor":"a","time":"2026-06-15T09:59:59.5Z","value":1.5}""")]
    [InlineData(""" {"value":1.5,"unit":"kV","time":1781517599.5,"sensor":"a","quality":null}""")]
    [InlineData("""{"readings":[{"sensor":"a","time":1781517599500,"value":15e-1,"quality":"good"}]}""")]
    [InlineData("""{"readings":[{"sensor":"a","time":1781517599500000,"value":1.5}],"received":null}""")]
    [InlineData("""{"sensor":"a","time":"2026-06-15T11:59:59.500+02:00","value":1.5}""")]
    [InlineData("\uFEFF" + """{"sensor":"a","time":1781517599.5,"value":1.5}""")]
    public void Json_is_a_batch_or_one_reading_and_arrives_at_Kafkas_time_stamp(string json)
    {
        var batch = Decode(Encoding.UTF8.GetBytes(json)).Batch!;
        Assert.Equal(StampUs, batch.ReceivedUs);
        Assert.Equal([new RawReading("a", StampUs - 500_000, 1.5)], batch.Readings);
    }

    [Fact]
    public void The_stored_json_sample_of_version_1_still_opens()
    {
        var batch = Decode(File.ReadAllBytes(Repository.File("tests/DistSE.Stream.Tests/Samples/message-v1.json"))).Batch!;
        RawReading[] sent = [new("v", StampUs - 2_000_000, 7.21, Quality.Suspect), new("closed", StampUs - 2_500_000, 1), new("17", StampUs - 3_000_000, double.NaN, Quality.Bad)];
        Assert.Equal(StampUs - 1_000_000, batch.ReceivedUs);
        Assert.Equal(sent, batch.Readings);
    }

    [Fact]
    public async Task A_schema_is_looked_up_before_it_is_registered_and_a_refusal_is_explained()
    {
        using var registry = new StubServer(request => request.PathAndQuery.Split('?')[0] switch
        {
            "/subjects/known" => new StubAnswer(200, JsonSerializer.Serialize(new { subject = "known", id = 7, version = 1, schema = ReadingSchema.Current.Json })),
            "/subjects/new/versions" => new StubAnswer(200, """{"id":8}"""),
            "/subjects/new" or "/subjects/denied" => new StubAnswer(404, """{"error_code":40401,"message":"Subject not found"}"""),
            _ => new StubAnswer(403, """{"error_code":40301,"message":"User is denied operation Write"}"""),
        });
        var settings = new Dictionary<string, string> { ["schema.registry.url"] = registry.Url.AbsoluteUri };

        Assert.Equal((7, 8), (await RegisteredSchemas.RegisterAsync(settings, "known"), await RegisteredSchemas.RegisterAsync(settings, "new")));
        Assert.Contains("denied operation Write", (await Assert.ThrowsAsync<IOException>(() => RegisteredSchemas.RegisterAsync(settings, "denied"))).Message);
    }

    [Fact]
    public void Received_goes_before_the_time_stamp() =>
        Assert.Equal(StampUs - 9_000_000, Decode("""{"readings":[],"received":"2026-06-15T09:59:51Z"}"""u8.ToArray()).Batch!.ReceivedUs);

    [Theory]
    [InlineData("", Refusal.Undecodable, "not single-object")]
    [InlineData("[1]", Refusal.Undecodable, "JSON object")]
    [InlineData("""{"sensor":"a","time":1781517599}""", Refusal.Undecodable, "has no value")]
    [InlineData("""{"sensor":"a","value":1}""", Refusal.Undecodable, "has no time")]
    [InlineData("""{"sensor":"a","time":1781517599,"value":"1"}""", Refusal.Undecodable, "value is not a number")]
    [InlineData("""{"sensor":"a","time":1781517599,"value":1e999}""", Refusal.Undecodable, "number")]
    [InlineData("""{"sensor":"\ud800","time":1781517599,"value":1}""", Refusal.Undecodable, "JSON")]
    [InlineData("""{"sensor":"a","time":1781517599,"value":1,"quality":"fine"}""", Refusal.Undecodable, "quality")]
    [InlineData("""{"readings":[7]}""", Refusal.Undecodable, "JSON")]
    [InlineData("""{"sensor":"a","time":0,"value":1}""", Refusal.ImpossibleTime, "1970")]
    [InlineData("""{"sensor":"a","time":"2026-06-15T10:11:00Z","value":1}""", Refusal.ImpossibleTime, "cannot arrive")]
    [InlineData("""{"readings":[],"received":"2026-06-15T10:06:00Z"}""", Refusal.ImpossibleTime, "future")]
    [InlineData("\0\0\0\0\u0007\0\0", Refusal.UnknownSchema, "schema_registry")]
    public void What_cannot_be_used_is_refused_with_a_reason(string value, string kind, string reason)
    {
        var refusal = Decode(Encoding.UTF8.GetBytes(value)).Refusal!;
        Assert.Equal(kind, refusal.Kind);
        Assert.Contains(reason, refusal.Reason);
    }

    [Fact]
    public void A_huge_value_is_not_looked_at() => Assert.Equal(Refusal.TooLarge, Decode(new byte[MessageDecoder.LargestBytes + 1]).Refusal!.Kind);

    [Fact]
    public async Task Feeders_fall_in_the_partitions_that_librdkafkas_murmur2_picks()
    {
        const int Partitions = 23;
        using var kafka = new MockKafka(Partitions);
        using var producer = new ProducerBuilder<string, Null>(new KafkaSettings { Bootstrap = kafka.Bootstrap }.ProducerConfig(TimeSpan.FromMinutes(2))).Build();
        string[] ids = [.. Enumerable.Range(0, 60).Select(number => $"{new string('ü', number % 3)}{new string('x', number % 7)}{number}")];

        var sent = await Task.WhenAll(ids.Select(id => producer.ProduceAsync("distse.pmu", new() { Key = id }, TestContext.Current.CancellationToken)));

        Assert.Equal(sent.Select(report => report.Partition.Value), ids.Select(id => FeederKey.Partition(id, Partitions)));
    }

    [Fact]
    public void Unequal_partition_counts_are_refused_with_the_remedy()
    {
        using var kafka = new MockKafka();
        kafka.CreateTopic("odd.pmu", 6);
        kafka.CreateTopic("odd.scada", 6);
        kafka.CreateTopic("odd.ami", 2);
        using var cluster = new KafkaCluster(new KafkaSettings { Bootstrap = kafka.Bootstrap, Prefix = "odd" });

        Assert.EndsWith("--alter --topic odd.ami --partitions 6", Assert.Throws<InputException>(() => cluster.PartitionCount()).Message);
    }

    [Fact]
    public void A_client_setting_that_librdkafka_does_not_know_is_bad_input()
    {
        var settings = new KafkaSettings { Bootstrap = $"127.0.0.1:{Loopback.FreePort()}", Client = new Dictionary<string, string> { ["sasl.pasword"] = "secret" } };

        var message = Assert.Throws<InputException>(() => new KafkaCluster(settings)).Message;

        Assert.Contains("sasl.pasword", message);
        Assert.DoesNotContain("secret", message);
    }

    [Fact]
    public async Task With_a_registry_messages_carry_its_id_and_wait_out_its_outage()
    {
        var (isUp, requests) = (true, new System.Collections.Concurrent.ConcurrentQueue<StubRequest>());
        using var registry = new StubServer(request =>
        {
            requests.Enqueue(request);
            return !isUp ? new StubAnswer(401, """{"error_code":401,"message":"Unauthorized"}""")
                : new StubAnswer(200, JsonSerializer.Serialize(new { id = 42, schema = ReadingSchema.Current.Json }));
        });
        using var kafka = new MockKafka();
        var client = new Dictionary<string, string> { ["schema.registry.url"] = registry.Url.AbsoluteUri, ["schema.registry.basic.auth.user.info"] = "u:p" };
        var settings = new KafkaSettings { Bootstrap = kafka.Bootstrap, SchemaRegistry = client };
        using var producer = new ReadingProducer(settings);
        producer.Send("north", MeterClass.Ami, [new("a", StampUs, 1.5)], StampUs);
        producer.Flush();
        using var consumer = new ConsumerBuilder<byte[], byte[]>(settings.ConsumerConfig()).Build();
        consumer.Assign(new TopicPartitionOffset("distse.ami", 0, 0));
        var message = consumer.Consume(TimeSpan.FromMinutes(2)).Message;

        isUp = false;
        var log = new RecordedLog();
        using var schemas = new RegisteredSchemas(client, log);
        var decoder = new MessageDecoder(schemas);
        await Loopback.UntilAsync(() => decoder.Decode(message, 0).IsWaiting && log["RegistryUnavailable"].Length > 0, log.ToString);
        isUp = true;
        await Loopback.UntilAsync(() => !decoder.Decode(message, 0).IsWaiting, log.ToString);

        Assert.Equal([0, 0, 0, 0, 42], message.Value[..5]);
        Assert.Equal([new RawReading("a", StampUs, 1.5)], decoder.Decode(message, 0).Batch!.Readings);
        Assert.Contains(requests, request => request.Method == "POST" && request.PathAndQuery.StartsWith("/subjects/distse.ami-value", StringComparison.Ordinal));
        Assert.All(requests, request => Assert.Equal("Basic dTpw", request.Authorization));
    }

    [Fact]
    public async Task A_schema_that_was_missing_is_asked_for_again_for_a_newer_message()
    {
        var isRegistered = false;
        using var registry = new StubServer(_ => isRegistered
            ? new StubAnswer(200, JsonSerializer.Serialize(new { schema = ReadingSchema.Current.Json }))
            : new StubAnswer(404, """{"error_code":40403,"message":"Schema 7 not found"}"""));
        using var schemas = new RegisteredSchemas(new Dictionary<string, string> { ["schema.registry.url"] = registry.Url.AbsoluteUri }, new RecordedLog());
        await Assert.ThrowsAsync<InvalidDataException>(() => Loopback.UntilAsync(() => schemas.Find(7, seenAt: 0) is not null, () => "a refusal"));

        isRegistered = true;
        var seenAt = Stopwatch.GetTimestamp();
        await Loopback.UntilAsync(() => schemas.Find(7, seenAt) is not null, () => "the schema");
    }

    [Fact]
    public async Task A_denial_rejects_a_message_only_once_the_registry_is_known_to_serve_us()
    {
        using var registry = new StubServer(request => request.PathAndQuery.StartsWith("/schemas/ids/1", StringComparison.Ordinal)
            ? new StubAnswer(200, JsonSerializer.Serialize(new { schema = ReadingSchema.Current.Json }))
            : new StubAnswer(403, """{"error_code":40301,"message":"denied"}"""));
        var log = new RecordedLog();
        using var schemas = new RegisteredSchemas(new Dictionary<string, string> { ["schema.registry.url"] = registry.Url.AbsoluteUri }, log);

        await Loopback.UntilAsync(() => schemas.Find(2, seenAt: 0) is null && log["RegistryUnavailable"].Length > 0, log.ToString);
        await Loopback.UntilAsync(() => schemas.Find(1, seenAt: 0) is not null, log.ToString);
        await Assert.ThrowsAsync<InvalidDataException>(() => Loopback.UntilAsync(() => schemas.Find(3, seenAt: 0) is not null, log.ToString));
    }

    private static Decoded Decode(byte[] value) =>
        new MessageDecoder(null).Decode(new Message<byte[], byte[]> { Value = value, Timestamp = new Timestamp(UnixTime.FromUs(StampUs)) }, seenAt: 0);
}
