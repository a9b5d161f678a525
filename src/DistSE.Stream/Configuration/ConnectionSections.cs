using DistSE.Stream.Influx;
using DistSE.Stream.Kafka;
using DistSE.Stream.Results;

namespace DistSE.Stream.Configuration;

/// <summary>Reads the <c>kafka</c> and <c>influx</c> sections of the configuration.</summary>
internal static class ConnectionSections
{
    public const string TokenVariable = "INFLUX_TOKEN";
    public const string ExpectedUrl = "an http or https address without a password or query, as http://localhost:8086";

    private static readonly string[] Measurements = [.. ResultTables.All.Append(WindowTiming.Table).Select(table => table.Name)];

    public static KafkaSettings ReadKafka(YamlSection section)
    {
        var bootstrap = section.RequiredText("bootstrap");
        if (bootstrap is not null && KafkaSettings.BootstrapFault(bootstrap) is { } fault)
        {
            section.Refuse("bootstrap", fault);
        }

        var defaults = new KafkaSettings { Bootstrap = bootstrap ?? "" };
        var prefix = section.Text("prefix") ?? defaults.Prefix;
        if (prefix.Length is 0 or > 200 || !prefix.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '_' or '-'))
        {
            section.Refuse("prefix", "a topic's name is up to 200 letters, digits, dots, hyphens and underscores");
        }

        var published = section.Choices("publish", ["estimates", "events"]) ?? [];
        return defaults with
        {
            Prefix = prefix,
            Group = section.Text("group") ?? defaults.Group,
            Grace = section.SpanUs("grace") is { } graceUs ? TimeSpan.FromMicroseconds(graceUs) : defaults.Grace,
            PublishesEstimates = published.Contains("estimates"),
            PublishesEvents = published.Contains("events"),
            Client = section.Section("client") is { } client ? ReadClient(client) : defaults.Client,
            SchemaRegistry = section.Section("schema_registry") is { } registry ? ReadRegistry(registry) : null,
        };
    }

    public static InfluxSettings? ReadInflux(YamlSection section, Func<string, string?> environment)
    {
        var text = section.RequiredText("url");
        var url = text is null ? null : ParseUrl(text);
        if (text is not null && url is null)
        {
            section.Refuse("url", $"must be {ExpectedUrl}");
        }

        var settings = new InfluxSettings(url!, section.Text("bucket"), section.Text("org"))
        {
            Token = CleanToken(section.Text("token") ?? environment(TokenVariable)),
            Username = section.Text("username"),
            Password = section.Text("password"),
            Measurements = section.Choices("measurements", Measurements),
        };
        if (settings is { Password: not null, Username: null })
        {
            section.Refuse("password", "needs a username; for versions 2 and 3, give a token instead");
        }

        return url is null ? null : settings;
    }

    /// <summary>Without the line break that a secret's file ends in; null where it is empty, as an unset variable often is.</summary>
    public static string? CleanToken(string? token) => string.IsNullOrWhiteSpace(token) ? null : token.Trim();

    /// <summary>The address appears in messages, so it may hold no secret.</summary>
    public static Uri? ParseUrl(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && url is { Scheme: "http" or "https", UserInfo: "", Query: "", Fragment: "" } ? url : null;

    private static Dictionary<string, string> ReadClient(YamlSection client)
    {
        var entries = client.Entries();
        foreach (var name in entries.Keys.Intersect(KafkaSettings.ReservedClientSettings))
        {
            client.Refuse(name, "is set by distse itself");
        }

        return entries;
    }

    private static Dictionary<string, string> ReadRegistry(YamlSection registry)
    {
        var urls = registry.RequiredText("url");
        if (urls?.Split(',').Any(url => ParseUrl(url) is null) == true)
        {
            registry.Refuse("url", "must be http or https addresses without a password, separated by commas");
        }

        var client = registry.Section("client")?.Entries() ?? [];
        client["url"] = urls ?? "";
        return client.ToDictionary(entry => $"schema.registry.{entry.Key}", entry => entry.Value);
    }
}
