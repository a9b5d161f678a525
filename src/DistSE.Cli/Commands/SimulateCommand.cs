using System.CommandLine;
using DistSE.Cli.Options;
using DistSE.Formats;
using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Simulation;

namespace DistSE.Cli.Commands;

internal sealed class SimulateCommand : ICommand
{
    private readonly Argument<string> _network = new("network") { Description = "The feeder's model." };
    private readonly Option<string> _out = new("--out") { Description = "The folder for the scenario.", HelpName = "folder", Required = true };
    private readonly Option<string?> _sensors = new("--sensors") { Description = "The meters to simulate. Default: a layout by --meters.", HelpName = "file" };
    private readonly Option<Layout?> _meters = Flags.Choice<Layout>("--meters", "Which meters to lay out where there is no sensors table. Default: field.");

    private enum Layout
    {
        Field,
        Thin,
        Ami,
        Dense,
        Random,
    }

    public string Example => "distse simulate samples/ieee33/Master.dss --duration 10m --fault offset:rtu-1-2.v.a,at=3m,for=2m --out scenario";

    public Command Build()
    {
        var command = new Command("simulate", "Write a scenario: meter streams from a simulated feeder, with their truth.") { _network, _out, _sensors, _meters };
        var simulation = new SimulationFlags(command);
        var tables = new TableFlags(command, readsRecordings: false);
        command.SetAction(parsed =>
        {
            var run = simulation.Read(parsed);
            var feeder = ReadFeeder(parsed, tables.Read(parsed), run.Options.Seed);
            var simulator = new Simulator(feeder, run.Options);
            var folder = new ScenarioFolder(parsed.GetRequiredValue(_out));
            ScenarioInputs.Write(folder, parsed.GetRequiredValue(_network), feeder, parsed.GetValue(_sensors));
            Simulate(folder, simulator, run);
        });
        return command;
    }

    private static void Simulate(ScenarioFolder folder, Simulator simulator, SimulationRun run)
    {
        using var progress = new ProgressLine("simulate");
        using var writer = new ScenarioWriter(folder, simulator);
        for (var second = 1; second <= run.Seconds; second++)
        {
            writer.Step(run.TruthEveryUs);
            progress.Report(second / (double)run.Seconds);
        }

        writer.Finish();
        foreach (var planted in simulator.Planted.Where(planted => planted.FromUs <= simulator.NowUs))
        {
            progress.Say($"planted at {UnixTime.Format(planted.FromUs)}: {planted.What}");
        }

        progress.Say($"{writer.ReadingCount} readings of {simulator.Feeder.Sensors.Length} sensors, with their truth, written to {folder.Root}");
        if (simulator.NowUs - simulator.StartUs <= Scorer.SettlingUs)
        {
            progress.Say("warning: the first minute is not scored, so score and compare need a longer --duration, such as 5m");
        }
    }

    private Feeder ReadFeeder(ParseResult parsed, TableOptions tables, int seed)
    {
        var network = FeederFiles.ReadNetwork(parsed.GetRequiredValue(_network), tables);
        if (parsed.GetValue(_sensors) is { } path)
        {
            return parsed.GetValue(_meters) is null
                ? SensorTable.Read(path, network, tables)
                : throw new InputException("give --sensors or --meters, not both");
        }

        var plan = parsed.GetValue(_meters) switch
        {
            Layout.Thin => MeterPlan.Thin,
            Layout.Ami => MeterPlan.AmiOnly,
            Layout.Dense => MeterPlan.Dense,
            Layout.Random => MeterPlan.Random(seed),
            _ => MeterPlan.Field,
        };
        return MeterLayout.Create(network, plan, seed);
    }
}
