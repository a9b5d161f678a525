using System.CommandLine;
using System.Net;
using DistSE.Cli.Options;
using DistSE.Cli.Service;
using DistSE.Cli.Web;
using DistSE.Stream;
using DistSE.Stream.Configuration;
using DistSE.Stream.Service;

namespace DistSE.Cli.Commands;

internal sealed class RunCommand : ICommand
{
    private readonly ConsoleLog _log = new(asJson: Console.IsErrorRedirected);
    private readonly Option<string> _config = new("--config") { Description = "The YAML file of Kafka, InfluxDB and the feeders.", HelpName = "file", Required = true };
    private readonly Option<bool> _untilEnd = new("--until-end") { Description = "Stop once all that the topics now hold is estimated and stored." };
    private readonly Option<int?> _port = DisplayFlags.Port("Serve /healthz, /readyz, /metrics and the live page on this port.");

    public string Example => "distse run --config distse.yaml --every 10s --port 8080";

    public Command Build()
    {
        var command = new Command("run", "Run the service: readings from Kafka in, estimates to InfluxDB out, for any number of feeders.") { _config, _untilEnd, _port };
        var streamFlags = new StreamFlags(command, _log.SettingUnused);
        command.SetAction((parsed, stopping) => RunAsync(ReadSettings(parsed, streamFlags), parsed.GetValue(_untilEnd), stopping));
        return command;
    }

    private Settings ReadSettings(ParseResult parsed, StreamFlags streamFlags)
    {
        var path = parsed.GetRequiredValue(_config);
        var settings = SettingsFile.Read(path);
        string?[] missing = [settings.Kafka is null ? "kafka" : null, settings.Influx is null ? "influx" : null, settings.Feeders.Count == 0 ? "feeders" : null];
        if (missing.OfType<string>().Select(key => new InputProblem("is missing", new Place(path), key)).ToList() is [_, ..] problems)
        {
            throw new InputException(problems);
        }

        return settings with
        {
            HttpPort = parsed.GetValue(_port) ?? settings.HttpPort,
            Feeders = [.. settings.Feeders.Select(feeder => feeder with { Options = streamFlags.Read(parsed, feeder.Options) })],
        };
    }

    private async Task<int> RunAsync(Settings settings, bool untilEnd, CancellationToken stopping)
    {
        var routes = new ServiceRoutes(settings.HttpPort is null ? null : new LivePage());
        await using var server = settings.HttpPort is { } port ? await WebServer.StartAsync(new IPEndPoint(settings.HttpHost, port), routes.Map) : null;
        if (server is not null)
        {
            _log.Listening(server.Address);
        }

        return await Task.Factory.StartNew(Serve, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        int Serve()
        {
            using var service = new EstimationService(settings, FeederModel.LoadAll(settings.Feeders, _log), routes, _log, stopping);
            try
            {
                service.Run(untilEnd);
                return 0;
            }
            catch (Exception exception) when (exception is not InputException && Environment.GetEnvironmentVariable("DISTSE_TRACE") != "1")
            {
                _log.Failed(exception.Message);
                return 1;
            }
        }
    }
}
