using System.Net;
using System.Reflection;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Confluent.Kafka;
using DistSE.Cli.Demo;
using DistSE.Cli.Service;
using DistSE.Cli.Web;
using DistSE.Estimation;
using DistSE.Stream;
using DistSE.Stream.Influx;
using DistSE.Stream.Kafka;
using DistSE.Stream.Pipeline;
using DistSE.Stream.Results;
using DistSE.Stream.Service;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;
using YamlDotNet.RepresentationModel;

namespace DistSE.Cli.Tests.Release;

/// <summary>The names that other programs rely on, beside the flags and the CSV columns.</summary>
public sealed partial class NameTests
{
    private static readonly JsonNode Schema = JsonNode.Parse(File.ReadAllText(Repository.File("schemas/config.schema.json")))!;

    [Fact]
    public async Task Every_name_is_as_recorded()
    {
        var kafka = new KafkaSettings { Bootstrap = "" };
        (string Kind, IEnumerable<string> Names)[] sections =
        [
            ("route", await RoutesAsync()),
            ("metric", await MetricsAsync()),
            ("log", LogEvents().Select(logged => $"{logged.Name} {string.Join(',', logged.Fields.Select(field => field.Name))}".TrimEnd())),
            ("key", Keys(Schema, "")),
            ("topic", [.. KafkaSettings.Classes.Select(kafka.Topic), kafka.RejectedTopic, kafka.EstimatesTopic, kafka.EventsTopic]),
            ("rejected kind", Refusal.Kinds),
            ("event kind", EventKinds()),
            ("measurement", ResultTables.All.Append(WindowTiming.Table).Select(Measurement)),
        ];
        var lines = sections.SelectMany(section => section.Names.Order(StringComparer.Ordinal).Select(name => $"{section.Kind} {name}\n"));
        Snapshot.AssertAsRecorded("names.txt", string.Concat(lines));
    }

    [Fact]
    public async Task The_manual_has_every_route_metric_key_and_log_event()
    {
        var manual = string.Concat(Directory.GetFiles(Repository.File("docs"), "*.md").Select(File.ReadAllText));
        var routes = (await RoutesAsync()).Select(route => route.Split(' ', '{')[1]);
        var keys = Keys(Schema, "").Select(key => key.Contains("estimation.", StringComparison.Ordinal) || key.Contains('[') ? key.Split('.')[^1] : key);
        Assert.All(routes, route => Assert.Contains(route, manual));
        Assert.All([.. keys, .. LogEvents().Select(logged => logged.Name), .. Refusal.Kinds, .. EventKinds()], name => Assert.Contains($"`{name}`", manual));

        var listed = MetricRow().Matches(manual).Select(row => row.Groups[1].Value);
        Assert.Equal((await MetricsAsync()).Select(metric => metric.Split(' ')[0]).Order(), listed.Order());
    }

    [Fact]
    public void The_stored_configuration_has_every_key()
    {
        var yaml = new YamlStream();
        yaml.Load(new StringReader(File.ReadAllText(Repository.File("tests/DistSE.Stream.Tests/Samples/config-v1.yaml"))));
        var stored = yaml.Documents[0].AllNodes.OfType<YamlMappingNode>().SelectMany(mapping => mapping.Children.Keys).Select(key => key.ToString());
        Assert.Empty(Keys(Schema, "").Select(key => key.Split('.')[^1]).Except(stored));
    }

    [Fact]
    public void A_log_field_has_one_type_in_all_events() =>
        Assert.All(LogEvents().SelectMany(logged => logged.Fields).GroupBy(field => field.Name), same => Assert.Single(same.Distinct()));

    [Fact]
    public void The_page_has_a_title_for_every_kind_of_event() =>
        Assert.All(EventKinds(), kind => Assert.Contains($"{kind}: {{ title:", Assets.Read("lists.js")));

    private static IEnumerable<string> EventKinds() => typeof(EventKind).GetFields().Select(field => field.GetValue(null)).OfType<string>();

    private static async Task<List<string>> RoutesAsync()
    {
        var endpoints = new List<RouteEndpoint>();
        await using var server = await WebServer.StartAsync(new IPEndPoint(IPAddress.Loopback, 0), app =>
        {
            new ServiceRoutes(new LivePage()).Map(app);
            DemoRoutes.Map(app, []);
            endpoints.AddRange(((IEndpointRouteBuilder)app).DataSources.SelectMany(source => source.Endpoints).OfType<RouteEndpoint>());
        });
        return endpoints.ConvertAll(endpoint => $"{endpoint.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods.Single() ?? "GET"} {endpoint.RoutePattern.RawText}");
    }

    /// <summary>Each metric's name, type and labels, as exported once all that can be counted has happened.</summary>
    private static async Task<List<string>> MetricsAsync()
    {
        var metrics = new ServiceMetrics();
        metrics.Update(new ServiceStatus(null, [new PartitionStatus(new TopicPartition("t", 0), 0, IsPaused: false)]));
        var watch = metrics.Add(new FeederModel("f", Web.SmallFeeder.Feeder, new StreamOptions(), ""));
        watch(Web.SmallFeeder.Result(0, 1, new GridEvent(EventKind.Overload, "", "")), default);
        metrics.NoteCheckpoint(isSaved: true);
        using var exported = new MemoryStream();
        await metrics.Registry.CollectAndExportAsTextAsync(exported, TestContext.Current.CancellationToken);

        var families = Encoding.UTF8.GetString(exported.ToArray()).Split("# TYPE ").Where(family => family.StartsWith("distse_", StringComparison.Ordinal));
        return [.. families.Select(family => $"{family.Split('\n')[0]} {string.Join(',', Labels(family))}".TrimEnd())];

        // Outcomes are a fixed list; the other labels' values are the user's, or are recorded elsewhere.
        static IEnumerable<string> Labels(string family) => Label().Matches(family)
            .Select(label => label.Groups[1].Value == "outcome" ? label.Value : label.Groups[1].Value).Distinct().Order(StringComparer.Ordinal);
    }

    private static IEnumerable<(string Name, (string Name, bool IsNumber)[] Fields)> LogEvents() =>
        from method in typeof(Log).GetMethods()
        where method.GetCustomAttribute<LoggerMessageAttribute>() is not null
        let fields = method.GetParameters().Skip(1).Select(field => (ConsoleLog.SnakeCase(field.Name!), field.ParameterType.IsPrimitive))
        select (ConsoleLog.SnakeCase(method.Name), fields.ToArray());

    private static IEnumerable<string> Keys(JsonNode node, string path)
    {
        node = node["$ref"] is { } reference ? Schema["$defs"]![reference.ToString().Split('/')[^1]]! : node;
        return node["properties"] is { } properties ? properties.AsObject().SelectMany(property => Keys(property.Value!, $"{path}.{property.Key}".TrimStart('.')))
            : node["items"]?["properties"] is not null ? Keys(node["items"]!, $"{path}[]")
            : [path];
    }

    private static string Measurement(ResultTable table)
    {
        var columns = table.Columns.ToLookup(column => column.Kind, column => column.Name);
        return $"{table.Name} tags={string.Join(',', columns[ColumnKind.Tag].Prepend("feeder"))} "
            + $"floats={string.Join(',', columns[ColumnKind.Number])} strings={string.Join(',', columns[ColumnKind.Text])}";
    }

    [GeneratedRegex(@"(\w+)=""[^""]*""")]
    private static partial Regex Label();

    [GeneratedRegex(@"\| `(distse_\w+)")]
    private static partial Regex MetricRow();
}
