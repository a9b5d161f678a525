using System.CommandLine;
using DistSE.Cli.Service;
using DistSE.Stream.Configuration;
using DistSE.Stream.Influx;
using DistSE.Stream.Pipeline;

namespace DistSE.Cli.Options;

/// <summary>The flags with which a replay takes its settings from the configuration, and writes to InfluxDB.</summary>
internal sealed class InfluxFlags
{
    private readonly Option<string?> _config = new("--config") { Description = "A YAML file of settings; a flag overrides it.", HelpName = "file" };
    private readonly Option<string?> _influx = new("--influx")
    {
        Description = $"Write to this InfluxDB. The token comes from {ConnectionSections.TokenVariable}; the bucket is distse unless --config names another.",
        HelpName = "url",
    };

    private readonly Option<string?> _feeder = new("--feeder")
    {
        Description = "The feeder whose settings to take from --config, and its id in InfluxDB. Default: the common settings, and the network's name.",
        HelpName = "id",
    };

    public InfluxFlags(Command command)
    {
        foreach (var option in (Option[])[_config, _influx, _feeder])
        {
            command.Options.Add(option);
        }
    }

    public bool WritesToInflux(ParseResult parsed) => parsed.GetValue(_influx) is not null;

    /// <summary>The configuration's estimation settings: the feeder's own, where it is listed.</summary>
    public StreamOptions ReadOptions(ParseResult parsed)
    {
        var (settings, id) = (ReadSettings(parsed), parsed.GetValue(_feeder));
        var own = settings.Feeders.FirstOrDefault(feeder => feeder.Id == id)?.Options;
        if (id is not null && own is null && settings.Feeders.Count > 0)
        {
            var hint = Spelling.Hint(id, settings.Feeders.Select(feeder => feeder.Id));
            Console.Error.WriteLine($"warning: the common settings apply, for the configuration lists no feeder {id}{hint}");
        }

        return own ?? settings.Estimation;
    }

    /// <summary>Null without <c>--influx</c>, so that trying the service's configuration cannot overwrite its results.</summary>
    public InfluxSink? OpenSink(ParseResult parsed, string networkName, long everyUs)
    {
        if (parsed.GetValue(_influx) is not { } text)
        {
            return null;
        }

        var url = ConnectionSections.ParseUrl(text) ?? throw new InputException($"must be {ConnectionSections.ExpectedUrl}", subject: _influx.Name);
        var settings = ReadSettings(parsed).Influx?.At(url)
            ?? new InfluxSettings(url) { Token = ConnectionSections.CleanToken(Environment.GetEnvironmentVariable(ConnectionSections.TokenVariable)) };
        return new InfluxSink(settings, KafkaFlags.CheckFeederId(parsed.GetValue(_feeder) ?? networkName), everyUs, new ConsoleLog(asJson: false));
    }

    private Settings ReadSettings(ParseResult parsed) => parsed.GetValue(_config) is { } path ? SettingsFile.Read(path) : new Settings();
}
