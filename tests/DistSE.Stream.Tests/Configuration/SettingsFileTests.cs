using System.Net;
using DistSE.Estimation;
using DistSE.Stream.Configuration;

namespace DistSE.Stream.Tests.Configuration;

public sealed class SettingsFileTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_stored_sample_of_version_1_still_opens()
    {
        var samples = Repository.File("tests/DistSE.Stream.Tests/Samples");
        var settings = SettingsFile.Read(Path.Combine(samples, "config-v1.yaml"), name => name == "KAFKA_PASSWORD" ? "a: ${b}" : null);

        Assert.Equal(("grid.rejected", "estimators", 400, true), (settings.Kafka!.RejectedTopic, settings.Kafka.Group, settings.Kafka.Grace.Milliseconds, settings.Kafka.PublishesEvents));
        Assert.Equal("a: ${b}", settings.Kafka.ConsumerConfig()["sasl.password"]);
        Assert.Equal("distse:a: ${b}", settings.Kafka.SchemaRegistry!["schema.registry.basic.auth.user.info"]);
        Assert.Equal(("state", "utility", "distse"), (settings.Influx!.Bucket, settings.Influx.Org, settings.Influx.Username));
        Assert.Equal((1_000_000, 300_000, 10_000_000), (settings.Estimation.WindowUs, settings.Estimation.LatenessUs, settings.Estimation.EveryUs));
        var estimator = new EstimatorOptions
        {
            Members = 32,
            Seed = 7,
            AmiFill = AmiFill.Hold,
            Partition = "auto",
            VoltageLimits = new(0.9, 1.1),
            LineTolerancePct = 5,
            ReadingToleranceSigmas = 3,
        };
        Assert.Equal([estimator, estimator with { Method = "wls" }, estimator], settings.Feeders.Select(feeder => feeder.Options.Estimator));
        Assert.Equal(["north", "17", "small"], settings.Feeders.Select(feeder => feeder.Id));
        Assert.Equal(Path.Combine(samples, "north/Master.dss"), settings.Feeders[0].NetworkPath);
        Assert.Equal((TimeSpan.FromMinutes(1), IPAddress.Any, 8080, 4L << 30), (settings.CheckpointEvery, settings.HttpHost, settings.HttpPort, settings.BufferBytes));
    }

    [Fact]
    public void The_token_comes_from_the_environment_and_the_server_stays_on_loopback()
    {
        var settings = SettingsFile.Read(_folder.Write("c.yaml", "influx: {url: 'http://localhost:8086'}"), name => name == "INFLUX_TOKEN" ? "t\n" : null);
        Assert.Equal(("t", IPAddress.Loopback, _folder["checkpoints"]), (settings.Influx!.Token, settings.HttpHost, settings.CheckpointFolder));
    }

    [Fact]
    public void Null_means_absent_and_an_empty_token_is_none()
    {
        var yaml = "kafka: {bootstrap: b, prefix: null, group: 'null'}\ninflux: {url: 'http://a', username: ~}\nhttp: NULL";
        var settings = SettingsFile.Read(_folder.Write("c.yaml", yaml), _ => "");
        Assert.Equal(("distse", "null", null, null), (settings.Kafka!.Prefix, settings.Kafka.Group, settings.Influx!.Username, settings.Influx.Token));
    }

    [Fact]
    public void Every_fault_is_named_at_once_with_its_line()
    {
        var path = _folder.Write("c.yaml", """
            version: 2
            kafka:
              boostrap: localhost:9092
              client: {enable.auto.commit: false, sasl.password: "${UNSET}"}
            influx:
              url: http://admin:hunter2@localhost
              measurements: [volts]
            estimation: {window: fast}
            feeders:
              - {id: a, network: a.dss, sensors: a.csv, estimation: {every: 3s}}
              - {id: a, network: a.dss}
            http: {port: 70000}
            """);

        var failure = Assert.Throws<InputException>(() => SettingsFile.Read(path, _ => null));

        Assert.Equal(
            ["1 version", "10 feeders.estimation", "11 feeder a", "11 feeders.sensors", "12 http.port", "3 kafka.boostrap", "3 kafka.bootstrap",
                "4 kafka.client.enable.auto.commit", "4 kafka.client.sasl.password", "6 influx.url", "7 influx.measurements", "8 estimation.window"],
            failure.Problems.Select(problem => $"{problem.Place.Line} {problem.Subject}").Order(StringComparer.Ordinal));
        Assert.Contains("did you mean bootstrap?", failure.Message);
        Assert.DoesNotContain("hunter2", failure.Message);
    }

    [Theory]
    [InlineData("", "one YAML document")]
    [InlineData("a: 1\n\tb: 2", "not valid YAML")]
    [InlineData("a: 1\na: 2", "not valid YAML")]
    [InlineData("a: [1", "YAML")]
    [InlineData("a: *nowhere", "not valid YAML")]
    [InlineData("a: &x [1]\n? *x\n: 2", "plain text")]
    [InlineData("a: [[[[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]]]]", "nested too deeply")]
    [InlineData("kafka: &k {bootstrap: b, client: *k}", "single value")]
    [InlineData("kafka: {bootstrap: '${EMPTY}'}", "is empty")]
    [InlineData("influx: {url: 'http://a', password: p}", "needs a username")]
    [InlineData("kafka: {bootstrap: 'a:9092,https://b:9092'}", "without http://")]
    [InlineData("feeders: north", "must be a list")]
    [InlineData("feeders_folder: absent", "no folder")]
    public void A_broken_file_is_bad_input(string yaml, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => SettingsFile.Read(_folder.Write("c.yaml", yaml), _ => "")).Message);
}
