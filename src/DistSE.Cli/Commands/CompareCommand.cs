using System.CommandLine;
using DistSE.Cli.Options;
using DistSE.Cli.Trials;
using DistSE.Estimation;
using DistSE.Grid;
using DistSE.Simulation;
using DistSE.Stream.Pipeline;

namespace DistSE.Cli.Commands;

internal sealed class CompareCommand : ICommand
{
    private static readonly string[] Header =
        ["method", "voltage_pu", "angle_deg", "current_a", "inside_95", "sigma_pu", "missed", "false_alarms", "iterations", "cpu_ms"];

    public string Example => "distse compare scenario --methods enkf,wls,linear";

    public Command Build()
    {
        var scenario = new Argument<string>("scenario") { Description = "A folder as simulate writes it." };
        var methods = new Option<string?>("--methods")
        {
            Description = $"Any of {string.Join(", ", Methods.Names)}, separated by commas. Default: all.",
            HelpName = "names",
        };
        var command = new Command("compare", "Run several methods on a scenario, and print their error, band, iterations and time.") { scenario, methods };
        var stream = new StreamFlags(command);

        // There are several methods here, and no results are written.
        command.Options.Where(option => option.Name is "--method" or "--every").ToList().ForEach(option => command.Options.Remove(option));
        command.SetAction(parsed =>
        {
            string[] names = [.. parsed.GetValue(methods)?.Split(',', StringSplitOptions.TrimEntries).Select(name => Methods.Find(name).Name) ?? Methods.Names];
            var options = stream.Read(parsed, new StreamOptions { Estimator = new EstimatorOptions { Method = names[0] } }, names);
            var trials = new ScenarioTrials(new ScenarioFolder(parsed.GetRequiredValue(scenario)));
            var rows = names
                .Distinct()
                .Select(name => Row(trials, options with { Estimator = options.Estimator with { Method = name } }))
                .OfType<string[]>()
                .ToList();
            TextTable.Print(Header, rows.Count > 0 ? rows : throw new InputException("no method could run on this scenario"));
            Console.WriteLine("The first three are RMSEs; iterations and cpu_ms are for one window.");
        });
        return command;
    }

    /// <summary>Null for a method that cannot take this feeder, which must not keep the others from running.</summary>
    private static string[]? Row(ScenarioTrials trials, StreamOptions options)
    {
        var name = options.Estimator.Method;
        using var progress = new ProgressLine(name);
        try
        {
            var ((errors, detection, _), iterations, cpuMs) = trials.Run(options, share => progress.Report(share));
            if (errors.VoltagesMissing > 0)
            {
                progress.Say($"warning: {name} gave no estimate for {errors.VoltagesMissing} of the true voltages");
            }

            double?[] figures =
            [
                errors.MagnitudeRmsePu, errors.AngleRmseDeg, errors.CurrentRmseAmps, errors.Inside95, errors.MeanSigmaPu,
                detection.MissedCount, detection.FalseAlarms.Count, iterations, cpuMs,
            ];
            return [name, .. figures.Select(figure => TextTable.Number(figure))];
        }
        catch (Exception exception) when (exception is InputException { Problems: [{ Subject: not "--partition" }, ..] } or PowerFlowException)
        {
            progress.Say($"warning: {name} is left out: {exception.Message}");
            return null;
        }
    }
}
