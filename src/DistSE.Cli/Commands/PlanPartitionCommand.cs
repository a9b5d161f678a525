using System.CommandLine;
using System.Globalization;
using DistSE.Cli.Options;
using DistSE.Cli.Trials;
using DistSE.Estimation.Partition;
using DistSE.Formats;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Planning.Partition;

namespace DistSE.Cli.Commands;

internal sealed class PlanPartitionCommand : ICommand
{
    private const int PlansListed = 10;

    private readonly Argument<string> _network = new("network") { Description = "The feeder's model." };
    private readonly Option<string> _sensors = new("--sensors") { Description = "The sensors table.", HelpName = "file", Required = true };
    private readonly Option<string?> _candidates = new("--candidates")
    {
        Description = "The lines that may be cut, as 5-6,8-9, or all. Default: those whose flow is metered.",
        HelpName = "lines",
    };

    private readonly Option<string?> _judgements = new("--judgements")
    {
        Description = "How many times more tightness matters than size, tightness than redundancy, and size than redundancy. Default: 1/2,2,3.",
        HelpName = "a,b,c",
    };

    private readonly Option<int?> _seed = Flags.Whole("--seed", "The seed of the search. Default: 1.");

    public string Example => "distse plan partition feeder.dss --sensors sensors.csv";

    public string Parent => "plan";

    public Command Build()
    {
        var command =
            new Command("partition", "Rank the ways to cut a feeder into areas, for --partition.") { _network, _sensors, _candidates, _judgements, _seed };
        var tables = new TableFlags(command, readsRecordings: false);
        command.SetAction(parsed =>
        {
            var weights = parsed.GetValue(_judgements) is { } judgements ? Weights(judgements) : IndexWeights.Default;
            var feeder = FeederFiles.Read(parsed.GetRequiredValue(_network), parsed.GetRequiredValue(_sensors), tables.Read(parsed));
            var planner = new PartitionPlanner(feeder, PartitionPlanner.Candidates(feeder, parsed.GetValue(_candidates)), weights);
            var plans = planner.Search(parsed.GetValue(_seed) ?? PartitionPlanner.DefaultSeed);
            Console.WriteLine($"{planner.Objective.Candidates.Length} candidate cuts, {planner.FewestAreas} to {planner.MostAreas} areas, {plans.Count} plans tried");
            Console.WriteLine(FormattableString.Invariant(
                $"weights: tightness {weights.Tightness:F3}, size {weights.Size:F3}, redundancy {weights.Redundancy:F3} (consistency ratio {weights.ConsistencyRatio:F3})"));
            TextTable.Print(["objective", "tightness", "size", "redundancy", "observable", "buses", "cuts"], plans.Take(PlansListed).Select(Row));
            Warn(feeder, plans[0]);
            Console.WriteLine($"--partition {Names(plans[0].Cuts)}");
        });
        return command;
    }

    private static string Names(IEnumerable<Cut> cuts) => string.Join(',', cuts.Select(cut => cut.Name));

    private static string[] Row(PartitionPlan plan) =>
    [
        plan.Objective.ToString("F4", CultureInfo.InvariantCulture),
        TextTable.Number(plan.Tightness),
        TextTable.Number(plan.SizeRatio),
        TextTable.Number(plan.RedundancyRatio),
        $"{plan.AreaBuses.Length - plan.Unobservable} of {plan.AreaBuses.Length}",
        string.Join('+', plan.AreaBuses),
        Names(plan.Cuts),
    ];

    private static void Warn(Feeder feeder, PartitionPlan best)
    {
        if (best.Unobservable > 0)
        {
            Console.Error.WriteLine("warning: in every plan some area has fewer readings than unknowns, and will lean on the model's loads");
        }

        var rules = new CutRules(feeder, new Topology(feeder.Network));
        if (best.Cuts.Where(cut => !rules.IsMetered(cut.Branch)).ToList() is { Count: > 0 } unmetered)
        {
            Console.Error.WriteLine($"warning: the flow on {Names(unmetered)} must be metered before --partition can cut there");
        }
    }

    private static IndexWeights Weights(string text) => text.Split(',').Select(Fraction).ToArray() is [{ } first, { } second, { } third]
        ? IndexWeights.FromJudgements(first, second, third)
        : throw new InputException($"'{text}' is not three numbers such as 1/2,2,3", subject: "--judgements");

    private static double? Fraction(string text) => text.Split('/') is [var top, var bottom]
        ? Flags.ParseReal(top) / Flags.ParseReal(bottom)
        : Flags.ParseReal(text);
}
