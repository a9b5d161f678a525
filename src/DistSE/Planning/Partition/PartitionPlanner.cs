using DistSE.Estimation.Partition;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Planning.Partition;

/// <summary>Chooses where to cut a feeder, by the objective and constraints of Wang et al.</summary>
internal sealed class PartitionPlanner
{
    public const int DefaultSeed = 1;

    private const int MostCandidates = 300;

    public PartitionPlanner(Feeder feeder, IReadOnlyList<Cut> candidates, IndexWeights weights)
    {
        Objective = new PartitionObjective(feeder, candidates, weights);
        var ideal = Math.Max(2, (int)Math.Ceiling(Math.Cbrt(feeder.Network.Buses.Length) - 1e-9));
        MostAreas = Math.Min(candidates.Count + 1, ideal);
        FewestAreas = Math.Min(Math.Max(2, ideal - 2), MostAreas);
    }

    public PartitionObjective Objective { get; }

    /// <summary>Two less than the cube root of the buses, or as many as the candidates allow.</summary>
    public int FewestAreas { get; }

    public int MostAreas { get; }

    /// <param name="list">Lines by name, or <c>all</c>; null for those whose flow is metered.</param>
    /// <exception cref="InputException">There are none or too many, or a named line cannot be cut.</exception>
    public static Cut[] Candidates(Feeder feeder, string? list)
    {
        var rules = new CutRules(feeder, new Topology(feeder.Network));
        var cuts = list is null || list.Equals("all", StringComparison.OrdinalIgnoreCase)
            ? [.. Enumerable.Range(0, feeder.Network.Branches.Length)
                .Where(branch => list is not null || rules.IsMetered(branch))
                .Select(rules.TryCut)
                .OfType<Cut>()]
            : rules.Parse(list, "--candidates", mustBeMetered: false);
        return cuts.Length switch
        {
            0 => throw new InputException($"no line can be cut: a cut needs a radial, grounded line{(list is null ? " whose power or current is metered" : "")}"),
            > MostCandidates => throw new InputException($"{cuts.Length} lines could be cut, and the search takes at most {MostCandidates}; name some with plan partition --candidates"),
            _ => cuts,
        };
    }

    /// <summary>Every plan that the search tried, for each allowed number of areas, the best first.</summary>
    public List<PartitionPlan> Search(int seed)
    {
        var random = new RandomStream(seed);
        return [.. Enumerable.Range(FewestAreas, MostAreas - FewestAreas + 1)
            .SelectMany(areas => new GeneticSearch(Objective, areas - 1, random.Fork()).Run())
            .OrderBy(plan => plan.Cost)];
    }
}
