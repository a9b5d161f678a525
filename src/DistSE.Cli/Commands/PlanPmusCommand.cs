using System.CommandLine;
using DistSE.Cli.Options;
using DistSE.Cli.Trials;
using DistSE.Formats;
using DistSE.Formats.Tables;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Planning.Placement;

namespace DistSE.Cli.Commands;

internal sealed class PlanPmusCommand : ICommand
{
    private const int LargestBudget = 100;
    private const double HighestCost = 1e12;

    private readonly Argument<string> _network = new("network") { Description = "The feeder's model." };
    private readonly Option<string?> _sensors = new("--sensors") { Description = "The meters that are there already.", HelpName = "file" };
    private readonly Option<int?> _budget = Flags.Whole("--budget", "Choose this many sites for the least variance, instead of enough to see every bus.");
    private readonly Option<string?> _forbid = new("--forbid") { Description = "Buses that cannot take a PMU, as 5,6.", HelpName = "buses" };
    private readonly Option<string?> _cost = new("--cost") { Description = "What a PMU costs at some buses, as 5=2,6=0.5. Any other costs 1.", HelpName = "bus=cost" };
    private readonly Option<bool> _surviveLoss = new("--survive-loss") { Description = "Keep every bus observable when any one PMU is lost." };
    private readonly Option<bool> _noZeroInjections = new("--no-zero-injections") { Description = "Do not rely on buses without load drawing nothing." };
    private readonly Option<string?> _out = new("--out") { Description = "Write the new PMUs' rows for the sensors table.", HelpName = "file" };

    public string Example => "distse plan pmus feeder.dss --sensors sensors.csv --budget 3 --out new-pmus.csv";

    public string Parent => "plan";

    public Command Build()
    {
        var command = new Command("pmus", "Choose where to put PMUs.") { _network, _sensors, _budget, _forbid, _cost, _surviveLoss, _noZeroInjections, _out };
        var tables = new TableFlags(command, readsRecordings: false);
        command.SetAction(parsed => Run(parsed, tables.Read(parsed)));
        return command;
    }

    private static int[] PlanObservability(Feeder feeder, PlacementRules rules)
    {
        var cover = new ObservabilityPlanner(feeder, rules).Plan();
        var proof = cover.IsOptimal ? "proven optimal"
            : $"no placement costs less than {TextTable.Number(cover.LowerBound, 6)}, a gap of {TextTable.Number(100 * (1 - cover.LowerBound / cover.Cost), 2)} %";
        Console.WriteLine($"{cover.Columns.Length} PMUs, cost {TextTable.Number(cover.Cost, 6)}: {proof}");
        Console.WriteLine($"buses: {string.Join(", ", cover.Columns.Select(bus => feeder.Network.Buses[bus].Name).DefaultIfEmpty("none"))}");
        return cover.Columns;
    }

    private static int[] PlanBudget(Feeder feeder, PlacementRules rules, int budget)
    {
        if (rules.SurviveLoss || !rules.ZeroInjections || rules.Costs.Count > 0)
        {
            throw new InputException("does not go with --cost, --survive-loss or --no-zero-injections, which are for full observability", subject: "--budget");
        }

        var planner = new BudgetPlanner(feeder, rules.ForbiddenBuses);
        var most = Math.Min(LargestBudget, planner.Candidates.Length);
        var sites = budget >= 1 && budget <= most ? planner.Plan(budget).ToList() : throw new InputException($"must be from 1 to {most}", subject: "--budget");
        ExpectedError[] errors = [planner.Expect([]), .. sites.Select(site => site.Error)];
        TextTable.Print(["pmus", "bus", "magnitude_sigma_pu", "angle_sigma_deg", "variance_gain_pct"], errors.Select((error, count) => new[]
        {
            $"{count}",
            count == 0 ? "-" : feeder.Network.Buses[sites[count - 1].Bus].Name,
            TextTable.Number(error.MagnitudePu),
            TextTable.Number(double.RadiansToDegrees(error.AngleRad)),
            TextTable.Number(count == 0 ? null : 100 * (1 - error.Variance / errors[count - 1].Variance)),
        }));
        return [.. sites.Select(site => site.Bus)];
    }

    private static void RequireApart(string rowsFile, string[] inputs)
    {
        if (Array.Find(inputs, input => FilePaths.AreSame(input, rowsFile)) is { } replaced)
        {
            throw new InputException($"would replace {replaced} with the new rows alone; name another file", subject: "--out");
        }
    }

    private static string[] Items(string? list) => list?.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];

    private static int Bus(Network network, string name, string flag) => network.FindBus(name)
        ?? throw new InputException($"the network has no bus {name}{Spelling.Hint(name, network.Buses.Select(bus => bus.Name))}", subject: flag);

    private static Dictionary<int, double> Costs(Network network, string? list)
    {
        Dictionary<int, double> costs = [];
        foreach (var item in Items(list))
        {
            if (item.Split('=', StringSplitOptions.TrimEntries) is not [var name, var text] || Flags.ParseReal(text) is not (> 0 and <= HighestCost and var cost))
            {
                throw new InputException($"'{item}' is not a bus and a cost above 0, as 5=2", subject: "--cost");
            }

            costs[Bus(network, name, "--cost")] = cost;
        }

        return costs;
    }

    private void Run(ParseResult parsed, TableOptions tableOptions)
    {
        var (path, table, rowsFile) = (parsed.GetRequiredValue(_network), parsed.GetValue(_sensors), parsed.GetValue(_out));
        var model = NetworkFile.Load(path);
        foreach (var warning in model.Warnings)
        {
            tableOptions.Warn?.Invoke(warning);
        }

        if (rowsFile is not null)
        {
            RequireApart(rowsFile, table is null ? [path] : [path, table]);
        }

        var feeder = table is null ? new Feeder(model.Network, model.Sensors) : SensorTable.Read(table, model.Network, tableOptions);
        var rules = new PlacementRules
        {
            ZeroInjections = !parsed.GetValue(_noZeroInjections),
            SurviveLoss = parsed.GetValue(_surviveLoss),
            ForbiddenBuses = Items(parsed.GetValue(_forbid)).Select(name => Bus(model.Network, name, "--forbid")).ToHashSet(),
            Costs = Costs(model.Network, parsed.GetValue(_cost)),
        };
        var sites = parsed.GetValue(_budget) is { } budget ? PlanBudget(feeder, rules, budget) : PlanObservability(feeder, rules);
        if (rowsFile is not null)
        {
            SensorTable.Write(rowsFile, sites.SelectMany(new PmuSensors(feeder).At));
            Console.Error.WriteLine($"The new sensors' rows are in {rowsFile}.");
        }
    }
}
