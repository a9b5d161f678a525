using DistSE.Numerics;

namespace DistSE.Grid;

/// <summary>What is legal in a network but is often a mistake.</summary>
internal static class NetworkFindings
{
    private const int MostNamed = 12;

    // A rating given line to line where line to neutral was due, or the reverse, is off by 1.73.
    private const double FarthestRatio = 1.4;

    public static IEnumerable<InputProblem> Of(Topology topology) =>
        [.. Islands(topology), .. DeadPhases(topology), .. MisratedInjections(topology.Network)];

    /// <summary>The first few of a list, and how many more there are.</summary>
    public static string Few(IEnumerable<string> names)
    {
        var all = names.ToList();
        return string.Join(", ", all.Take(MostNamed)) + (all.Count > MostNamed ? $" and {all.Count - MostNamed:N0} more" : "");
    }

    private static bool IsDead(Topology topology, int bus) => !topology.Network.NodesOf(bus).Any(node => topology.Energized[node]);

    private static IEnumerable<InputProblem> Islands(Topology topology)
    {
        var network = topology.Network;
        var sections = new DisjointSets(network.Buses.Length);
        foreach (var branch in network.Branches.Where(branch => branch.Terminals.All(terminal => IsDead(topology, terminal.Bus))))
        {
            Array.ForEach(branch.Terminals, terminal => sections.Join(terminal.Bus, branch.Terminals[0].Bus));
        }

        var touching = network.Elements.SelectMany(element => element.Terminals.Select(terminal => (terminal.Bus, element)))
            .Where(end => IsDead(topology, end.Bus)).ToLookup(end => sections.Find(end.Bus), end => end.element);
        foreach (var island in Enumerable.Range(0, network.Buses.Length).Where(bus => IsDead(topology, bus)).GroupBy(sections.Find))
        {
            var elements = touching[island.Key].ToList();
            var open = elements.OfType<Branch>().FirstOrDefault(branch => !branch.InitialState.Closed);
            var kw = elements.OfType<Injection>().Sum(injection => injection.NominalVa.Real) / 1000;
            var behind = open is null ? "" : $", behind the open {open.Name}";
            var buses = Few(island.Select(bus => network.Buses[bus].Name));
            var place = (open ?? elements.FirstOrDefault())?.Place ?? default;
            yield return new InputProblem($"an island that no source reaches{behind}, with {kw:N1} kW: bus {buses}", place);
        }
    }

    private static IEnumerable<InputProblem> DeadPhases(Topology topology)
    {
        var network = topology.Network;
        var stranded = network.Injections.Where(injection => !IsDead(topology, injection.Terminals[0].Bus)
            && injection.ConductorNodes().Any(node => node != Node.Ground && !topology.Energized[node])).ToList();
        return stranded.Count == 0
            ? []
            : [new InputProblem($"on a phase that nothing feeds: {Few(stranded.Select(injection => injection.Name))}", stranded[0].Place)];
    }

    private static IEnumerable<InputProblem> MisratedInjections(Network network)
    {
        bool IsPhase(int node) => node != Node.Ground && network.Nodes[node].IsPhase;
        double Across(Leg leg) => IsPhase(leg.From) && IsPhase(leg.To) ? Math.Sqrt(3) : 1;
        bool IsMisrated(Injection injection) => injection.Legs.Any(leg =>
            leg.BaseVolts / Across(leg) / network.Buses[injection.Terminals[0].Bus].BaseVolts is > FarthestRatio or < 1 / FarthestRatio);

        const string Cause = "rated for another voltage than the bus's base, so drawing other than their kW";
        var misrated = network.Injections.Where(IsMisrated).ToList();
        return misrated.Count == 0 ? [] : [new InputProblem($"{Cause}: {Few(misrated.Select(injection => injection.Name))}", misrated[0].Place)];
    }
}
