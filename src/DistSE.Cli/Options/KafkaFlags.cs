using System.CommandLine;
using DistSE.Stream.Configuration;
using DistSE.Stream.Kafka;

namespace DistSE.Cli.Options;

/// <summary>The flags of a command that writes or reads one feeder's topics.</summary>
internal sealed class KafkaFlags
{
    private readonly Option<string?> _feeder = new("--feeder") { Description = "The feeder's id, which is the key of its messages.", HelpName = "id" };
    private readonly Option<string?> _bootstrap = new("--bootstrap") { Description = "A Kafka broker, or several with commas.", HelpName = "host:port" };
    private readonly Option<string?> _config = new("--config") { Description = "A YAML file whose kafka section gives TLS, SASL, prefix and registry.", HelpName = "file" };

    public KafkaFlags(Command command)
    {
        foreach (var option in (Option[])[_feeder, _bootstrap, _config])
        {
            command.Options.Add(option);
        }
    }

    /// <summary>Whether any of them is given, so that the others are needed too.</summary>
    public bool AreGiven(ParseResult parsed) => (parsed.GetValue(_feeder) ?? parsed.GetValue(_bootstrap) ?? parsed.GetValue(_config)) is not null;

    public static string CheckFeederId(string id) => FeederKey.Fault(id) is { } fault ? throw new InputException(fault, subject: "--feeder") : id;

    public string FeederId(ParseResult parsed) => CheckFeederId(parsed.GetValue(_feeder) ?? throw new InputException("say which feeder with --feeder ID"));

    public KafkaSettings Read(ParseResult parsed) => (Configured(parsed), parsed.GetValue(_bootstrap)) switch
    {
        (_, { } bootstrap) when KafkaSettings.BootstrapFault(bootstrap) is { } fault => throw new InputException(fault, subject: _bootstrap.Name),
        ({ } configured, var bootstrap) => configured with { Bootstrap = bootstrap ?? configured.Bootstrap },
        (null, { } bootstrap) => new KafkaSettings { Bootstrap = bootstrap },
        _ => throw new InputException("say where Kafka is, with --bootstrap HOST:PORT or a --config that has a kafka section"),
    };

    private KafkaSettings? Configured(ParseResult parsed) => parsed.GetValue(_config) is { } path ? SettingsFile.Read(path).Kafka : null;
}
