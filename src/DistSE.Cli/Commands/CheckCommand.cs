using System.CommandLine;
using DistSE.Cli.Checking;
using DistSE.Cli.Options;
using DistSE.Formats;
using DistSE.Formats.Tables;
using DistSE.Metering;

namespace DistSE.Cli.Commands;

internal sealed class CheckCommand : ICommand
{
    private readonly Argument<string> _network = new("network") { Description = "An OpenDSS script, a power-grid-model JSON file or a MATPOWER case." };
    private readonly Option<string?> _sensors = new("--sensors") { Description = "A sensors table to check against the network.", HelpName = "file" };
    private readonly Option<string?> _template = new("--sensors-template")
    {
        Description = "Write a starting sensors table to this new file, or without a name to standard output.",
        HelpName = "file",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public string Example => "distse check feeder.dss --sensors sensors.csv";

    public Command Build()
    {
        var command = new Command("check", "Say what was read from a model, what was ignored, and what its sensors can and cannot see.")
        {
            _network, _sensors, _template,
        };
        var tableFlags = new TableFlags(command, readsRecordings: false);
        _template.Validators.Add(template =>
        {
            if (template.Tokens is [var name] && template.GetResult(_network) is not { Tokens.Count: > 0 })
            {
                template.AddError($"{name.Value} is taken for the template's name; put the network before --sensors-template");
            }
        });
        command.SetAction(parsed => Run(parsed, tableFlags.Read(parsed)));
        return command;
    }

    private static void WriteTemplate(NetworkModel model, string? path)
    {
        if (File.Exists(path))
        {
            throw new InputException("exists already and is left as it is; give the template another name", new Place(path));
        }

        var sensors = SensorTemplate.For(model.Network);
        using var csv = path is null ? new CsvWriter(Console.OpenStandardOutput()) : CsvWriter.Create(path);
        SensorTable.Write(csv, sensors);
        Console.Error.WriteLine($"Wrote {sensors.Count:N0} sensors{(path is null ? "" : $" to {path}")}. Keep the rows of the meters that you have, and give them your ids.");
    }

    private static void CheckSensors(Feeder feeder, TextWriter output)
    {
        var classes = feeder.Sensors.CountBy(sensor => sensor.Class).OrderBy(count => count.Key)
            .Select(count => $"{count.Value:N0} {count.Key.ToString().ToLowerInvariant()}");
        output.WriteLine($"\nSensors: {feeder.Sensors.Length:N0} ({string.Join(", ", classes)})");
        ObservabilityReport.Write(feeder, output);
    }

    private void Run(ParseResult parsed, TableOptions tableOptions)
    {
        var model = NetworkFile.Load(parsed.GetRequiredValue(_network));
        var (wantsTemplate, templatePath) = (parsed.GetResult(_template) is not null, parsed.GetValue(_template));

        // A template on standard output must not have the report mixed into it.
        var output = wantsTemplate && templatePath is null ? Console.Error : Console.Out;
        new NetworkReport(model, output).Write();

        var problems = new List<InputProblem>();
        var feeder = parsed.GetValue(_sensors) is { } table
            ? SensorTable.Read(table, model.Network, tableOptions, problems)
            : new Feeder(model.Network, model.Sensors);
        if (feeder.Sensors.Length > 0)
        {
            CheckSensors(feeder, output);
        }

        if (wantsTemplate)
        {
            WriteTemplate(model, templatePath);
        }

        if (problems.Count > 0)
        {
            throw new InputException(problems);
        }
    }
}
