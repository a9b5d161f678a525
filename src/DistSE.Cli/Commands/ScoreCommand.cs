using System.CommandLine;
using DistSE.Cli.Trials;
using DistSE.Simulation;

namespace DistSE.Cli.Commands;

internal sealed class ScoreCommand : ICommand
{
    private const int MostAlarmsListed = 20;
    private const string ReplayHint = "replay all of this scenario's recordings, with the --every that it was simulated with (10s by default)";

    public string Example => "distse score scenario results";

    public Command Build()
    {
        var scenario = new Argument<string>("scenario") { Description = "A folder as simulate writes it." };
        var results = new Argument<string>("results") { Description = "A folder as replay writes it." };
        var command = new Command("score", "Grade results against a scenario's truth. Exits with 1 if they miss its limits.") { scenario, results };
        command.SetAction(parsed =>
        {
            var card = Grade(new ScenarioFolder(parsed.GetRequiredValue(scenario)), parsed.GetRequiredValue(results));
            PrintEvents(card.Detection);
            TextTable.Print(["figure", "value", "limit", ""], card.Figures.Select(Row));
            var missed = card.Figures.Where(figure => figure.IsMissed).Select(figure => figure.Name).ToList();
            Console.WriteLine(missed.Count == 0 ? "within limits" : $"misses {string.Join(", ", missed)}");
            if (card.Errors.InstantsMissing > 0)
            {
                Console.Error.WriteLine($"warning: the results lack {card.Errors.InstantsMissing} of the truth's instants; {ReplayHint}");
            }

            return missed.Count == 0 ? 0 : 1;
        });
        return command;
    }

    private static ScoreCard Grade(ScenarioFolder scenario, string results) =>
        !File.Exists(scenario.Magnitudes) && File.Exists(new ScenarioFolder(results).Magnitudes)
            ? throw new InputException($"holds no truth, but {results} does; the scenario comes first, then the results", new Place(scenario.Root))
            : ScoreCard.Grade(scenario, results);

    private static string[] Row(Figure figure) =>
    [
        figure.Name,
        TextTable.Number(figure.Value, digits: 4),
        figure.Limit is var (low, high) ? $"{TextTable.Number(low)} to {TextTable.Number(high)}" : "",
        figure.IsMissed ? "MISSED" : "",
    ];

    private static void PrintEvents(Detection detection)
    {
        foreach (var finding in detection.Findings)
        {
            var verdict = finding.DelaySeconds is null
                ? "missed"
                : $"{(finding.IsInTime ? "named" : "missed, named late")} after {TextTable.Number(finding.DelaySeconds)} s";
            Console.WriteLine($"{verdict}: {finding.Planted.What}");
        }

        foreach (var (timeUs, alarm) in detection.FalseAlarms.Take(MostAlarmsListed))
        {
            Console.WriteLine($"false alarm: {UnixTime.Format(timeUs)} {alarm.Kind} {alarm.Subject}");
        }
    }
}
