using System.CommandLine;
using System.Globalization;
using DistSE.Cli.Options;
using DistSE.Estimation;
using DistSE.Estimation.Supervision;
using DistSE.Formats;
using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Planning.Partition;
using DistSE.Stream.Files;
using DistSE.Stream.Pipeline;

namespace DistSE.Cli.Commands;

internal sealed class EstimateCommand : ICommand
{
    private const string DefaultMethod = "wls";
    private const int MostNamed = 10;
    private const double ConflictResidual = 5;

    private readonly Argument<string> _network = new("network") { Description = "The feeder's model. A power-grid-model file brings its own sensors and readings." };
    private readonly Argument<string[]> _recordings = new("recording") { Description = "Recorded readings, of which each sensor's newest is used.", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<string?> _sensors = new("--sensors") { Description = "The sensors table.", HelpName = "file" };
    private readonly Option<string> _out = new("--out") { Description = "The folder for the results.", HelpName = "folder", Required = true };
    private readonly Option<bool> _noPseudo = new("--no-pseudo") { Description = "Assume nothing of unmetered loads, and name the buses that then cannot be seen." };

    public string Example => "distse estimate feeder.dss readings.csv --sensors sensors.csv --out results";

    public Command Build()
    {
        var command = new Command("estimate", "Estimate one snapshot from each sensor's newest reading.") { _network, _recordings, _sensors, _out, _noPseudo };
        var (methodFlags, tableFlags, displayFlags) = (new MethodFlags(command, DefaultMethod), new TableFlags(command), new DisplayFlags(command, isStream: false));
        command.SetAction(parsed => Run(parsed, methodFlags.Read(parsed, new EstimatorOptions { Method = DefaultMethod }), tableFlags.Read(parsed), displayFlags));
        return command;
    }

    private static (Feeder Feeder, Window Window) ReadSnapshot(string path, string? table, string[] recordings, TableOptions tableOptions)
    {
        var model = NetworkFile.Load(path);
        foreach (var warning in model.Warnings)
        {
            tableOptions.Warn?.Invoke(warning);
        }

        var feeder = table is null ? new Feeder(model.Network, model.Sensors) : SensorTable.Read(table, model.Network, tableOptions);
        return (feeder, (table, recordings.Length, model.Sensors.Length) switch
        {
            (null, 0, 0) => throw new InputException("holds no readings; give a recording and --sensors", new Place(path)),
            (null, _, 0) => throw new InputException("say what the recording's sensors are, with --sensors FILE"),
            (null, 0, _) => NewestReadings.ToWindow(model.Readings),
            (_, 0, _) => throw new InputException("needs readings; give a recording after the network", subject: "--sensors"),
            _ => NewestReadings.From(RecordingFiles.Open(recordings, feeder, tableOptions).Batches, feeder, tableOptions.Warn),
        });
    }

    private static void Summarize(WindowResult result, string folder)
    {
        var (estimate, sensors) = (result.Estimate, result.Feeder.Sensors);
        var fit = estimate.Consistency is { } consistency ? string.Create(CultureInfo.InvariantCulture, $"chi-square {consistency:0.00} a degree of freedom") : "no redundancy";
        Console.Error.WriteLine($"Estimated {result.Feeder.Network.Buses.Length} buses from {result.Counts?.Used} readings in {estimate.Iterations} iterations; {fit}.");
        Name("Rejected", estimate.Residuals.Where(residual => residual.Status == ResidualStatus.Rejected).Select(residual => sensors[residual.Sensor].Id));
        Name("In conflict with others, and kept", estimate.Residuals
            .Where(residual => residual.Status == ResidualStatus.Used && Math.Abs(residual.Normalized) > ConflictResidual).Select(residual => sensors[residual.Sensor].Id));
        Name("Critical, so unchecked", estimate.Residuals.Where(residual => residual.IsCritical).Select(residual => sensors[residual.Sensor].Id));
        Name("Resting on pseudo-measurements", estimate.PseudoMeasured.Select(injection => result.Feeder.Network.Injections[injection].Name));
        Console.Error.WriteLine($"Results are in {folder}.");
    }

    private static void Name(string what, IEnumerable<string> subjects)
    {
        if (subjects.ToList() is { Count: > 0 } names)
        {
            Console.Error.WriteLine($"{what} ({names.Count}): {string.Join(", ", names.Take(MostNamed))}{(names.Count > MostNamed ? ", ..." : "")}");
        }
    }

    private void Run(ParseResult parsed, EstimatorOptions options, TableOptions tableOptions, DisplayFlags displayFlags)
    {
        new IdleSettings().Check(options);
        if (parsed.GetValue(_noPseudo) && !Methods.Find(options.Method).Uses.HasFlag(MethodSettings.PseudoMeasurements))
        {
            throw new InputException($"{options.Method} is a filter, and always starts from the model's loads; choose a snapshot method", subject: _noPseudo.Name);
        }

        var (table, recordings) = (parsed.GetValue(_sensors), parsed.GetValue(_recordings) ?? []);
        var (feeder, window) = ReadSnapshot(parsed.GetRequiredValue(_network), table, recordings, tableOptions);
        options = options with { PseudoMeasurements = !parsed.GetValue(_noPseudo) && table is not null, ReadingsOnly = table is null };
        var folder = parsed.GetRequiredValue(_out);
        CsvResultSink.RequireApart(folder, table is null ? recordings : [.. recordings, table]);
        using var display = displayFlags.Open(parsed, feeder, options.VoltageLimits, folder);
        using var estimator = new Supervisor(feeder, options, Estimators.Create(feeder, options));
        var result = new WindowResult(feeder, estimator.Step(window), window);
        if (result.Estimate.Failure is { } failure)
        {
            throw new InvalidOperationException($"{failure}; check their units, signs and phases{(options.Method == "lav" ? "" : ", or try --method lav")}");
        }

        using (var sink = new CsvResultSink(folder))
        {
            sink.Write(result);
        }

        display.Show(result);
        display.Finish();
        Summarize(result, folder);
    }
}
