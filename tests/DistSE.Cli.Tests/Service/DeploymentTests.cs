using System.Text.Json;
using System.Text.RegularExpressions;
using DistSE.Stream.Configuration;
using Json.Schema;
using YamlDotNet.Serialization;

namespace DistSE.Cli.Tests.Service;

public sealed partial class DeploymentTests : IDisposable
{
    private static readonly JsonSchema Schema = JsonSchema.FromFile(Repository.File("schemas/config.schema.json"));

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Every_configuration_that_we_ship_or_show_fits_the_schema_and_the_reader()
    {
        var manifest = Parse(Read("infra/kubernetes.yaml").Split("\n---\n")[0]).GetProperty("data").GetProperty("distse.yaml").GetString()!;
        var shown = YamlBlock().Matches(Read("docs/configuration.md")).Select(block => block.Groups[1].Value).ToList();
        Assert.NotEmpty(shown);
        Assert.All([Read("infra/compose.distse.yaml"), Read("tests/DistSE.Stream.Tests/Samples/config-v1.yaml"), manifest, .. shown], yaml =>
        {
            Assert.True(Schema.Evaluate(Parse(yaml)).IsValid);
            SettingsFile.Read(_folder.Write("c.yaml", FeedersFolder().Replace(yaml, "feeders_folder: .")), _ => "secret");
        });
    }

    [Theory]
    [InlineData("kafka: {boostrap: a}")]
    [InlineData("estimation: {window: fast}")]
    [InlineData("feeders: [{id: a}]")]
    [InlineData("influx: {url: 'http://a', measurements: [volts]}")]
    [InlineData("buffer_mb: 0")]
    public void The_schema_refuses_what_the_reader_refuses(string yaml)
    {
        Assert.False(Schema.Evaluate(Parse(yaml)).IsValid);
        Assert.Throws<InputException>(() => SettingsFile.Read(_folder.Write("c.yaml", yaml)));
    }

    [Fact]
    public void Compose_pins_its_images_keeps_to_loopback_and_holds_no_secret()
    {
        var services = Parse(Read("docker-compose.yml")).GetProperty("services").EnumerateObject().Select(service => service.Value).ToList();
        var secrets = Each("environment").SelectMany(variables => variables.EnumerateObject()).Where(variable => variable.Name.Split('_')[^1] is "PASSWORD" or "TOKEN");

        Assert.All(Each("image"), image => Assert.Matches(@":\d+\.\d+\.\d+$", image.GetString()));
        Assert.All(Each("ports").SelectMany(ports => ports.EnumerateArray()), port => Assert.StartsWith("127.0.0.1:", port.GetString()));
        Assert.Equal(Each("ports").Count(), Each("healthcheck").Count());
        Assert.All(secrets, secret => Assert.Matches(@"^\$\{\w+:\?", secret.Value.GetString()));

        IEnumerable<JsonElement> Each(string key) => services.Where(service => service.TryGetProperty(key, out _)).Select(service => service.GetProperty(key));
    }

    [Fact]
    public void Compose_accepts_the_file_once_the_secrets_are_made()
    {
        const string Compose = "/usr/bin/docker-compose";
        Assert.SkipUnless(File.Exists(Compose), "Needs docker-compose, but no engine.");
        var file = _folder.Write("docker-compose.yml", Read("docker-compose.yml"));
        var script = _folder.Write("infra/create-env.sh", Read("infra/create-env.sh"));

        Assert.Contains("create-env.sh", Needs.Run(Compose, "-f", file, "config").Output);
        Assert.Equal(0, Needs.Run("sh", script).ExitCode);
        Assert.Matches("INFLUX_TOKEN: '?[0-9a-f]{48}", Needs.Run(Compose, "-f", file, "config").Output);
        Assert.NotEqual(0, Needs.Run("sh", script).ExitCode);
    }

    [Fact]
    public void Topics_are_made_alike_and_stamped_by_the_broker()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs sh.");
        var calls = Needs.Run("env", "KAFKA_TOPICS=echo", "sh", Repository.File("infra/create-topics.sh"), "b:9092", "12", "1", "--command-config", "f").Output.TrimEnd().Split('\n');

        Assert.Equal(6, calls.Length);
        Assert.All(calls, call => Assert.Matches(@"^--bootstrap-server b:9092 --command-config f .* --topic distse\.\w+ --partitions 12 .*=LogAppendTime", call));
    }

    [Fact]
    public void Every_feeder_is_checked_with_its_own_settings_before_anything_is_connected_to()
    {
        var config = _folder.Write("c.yaml", $$"""
            kafka: {bootstrap: "127.0.0.1:{{Loopback.FreePort()}}"}
            influx: {url: "http://127.0.0.1:{{Loopback.FreePort()}}"}
            feeders:
              - {id: a, network: absent.dss, sensors: a.csv, estimation: {method: wls, members: 8} }
              - {id: b, network: '{{Repository.File("samples/ieee33/Master.dss")}}', sensors: b.csv}
            """);
        _folder.Write("b.csv", "id,class,quantity,element,phase\nv,scada,v_mag,bus.nowhere,a\n");

        var result = Tool.Run("run", "--config", config);

        Assert.Equal(2, result.ExitCode);
        Assert.Matches(@"(?s)absent\.dss.*b\.csv:2.*nowhere", result.Error);
        Assert.Matches("\"event\":\"setting_unused\".*members", result.Error);
    }

    private static string Read(string path) => File.ReadAllText(Repository.File(path));

    private static JsonElement Parse(string yaml) => JsonSerializer.SerializeToElement(
        new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build().Deserialize<object>(yaml));

    [GeneratedRegex("```yaml\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex YamlBlock();

    [GeneratedRegex("feeders_folder: .*")]
    private static partial Regex FeedersFolder();
}
