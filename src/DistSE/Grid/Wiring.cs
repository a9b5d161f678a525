using DistSE.Numerics;

namespace DistSE.Grid;

/// <summary>Which nodes each branch joins, worked out once for a network so that its supply is quick to trace.</summary>
internal sealed class Wiring
{
    private readonly Network _network;

    // For each branch, the nodes that it joins, two by two.
    private readonly int[][] _pairsWhenClosed;
    private readonly int[][] _pairsWhenOpen;

    public Wiring(Network network)
    {
        _network = network;
        _pairsWhenClosed = Array.ConvertAll(network.Branches, branch => Pairs(branch, closed: true));
        _pairsWhenOpen = Array.ConvertAll(network.Branches, branch => Pairs(branch, closed: false));
    }

    /// <summary>False for a shunt from the phases to ground, whose switching energises nothing.</summary>
    public bool BearsOnSupply(int branch) => _pairsWhenClosed[branch].Length > _pairsWhenOpen[branch].Length;

    /// <summary>For each node, whether a source reaches it.</summary>
    public bool[] Trace(BranchState[] states)
    {
        var supply = _network.Nodes.Length;
        var sets = new DisjointSets(supply + 1);
        var isUsed = new bool[supply];
        for (var branch = 0; branch < states.Length; branch++)
        {
            var pairs = states[branch].Closed ? _pairsWhenClosed[branch] : _pairsWhenOpen[branch];
            for (var at = 0; at < pairs.Length; at += 2)
            {
                sets.Join(pairs[at], pairs[at + 1]);
                isUsed[pairs[at]] = isUsed[pairs[at + 1]] = true;
            }
        }

        foreach (var source in _network.Sources)
        {
            foreach (var node in source.ConductorNodes())
            {
                sets.Join(node == Node.Ground ? supply : node, supply);
            }
        }

        var live = Supplied(sets, supply);
        return JoinNeutrals(sets, live, isUsed) ? Supplied(sets, supply) : live;
    }

    private static bool[] Supplied(DisjointSets sets, int supply)
    {
        var (live, root) = (new bool[supply], sets.Find(supply));
        for (var node = 0; node < supply; node++)
        {
            live[node] = sets.Find(node) == root;
        }

        return live;
    }

    /// <summary>A link to ground joins nothing, but it uses a neutral, which is therefore paired with itself.</summary>
    private int[] Pairs(Branch branch, bool closed)
    {
        var pairs = new List<int>();
        foreach (var (from, to) in branch.Links(new BranchState(closed)))
        {
            var (first, second) = (from == Node.Ground ? to : from, to == Node.Ground ? from : to);
            if (first != second || IsNeutral(first))
            {
                pairs.Add(first);
                pairs.Add(second);
            }
        }

        return [.. pairs];
    }

    private bool IsNeutral(int node) => node != Node.Ground && !_network.Nodes[node].IsPhase;

    /// <summary>
    /// A neutral may reach the source only through loads or the earth. If anything uses it, it is live wherever its bus is.
    /// Returns whether there was such a neutral.
    /// </summary>
    private bool JoinNeutrals(DisjointSets sets, bool[] live, bool[] isUsed)
    {
        foreach (var (from, to) in _network.LegNodes)
        {
            Use(from);
            Use(to);
        }

        var hasJoined = false;
        Predicate<int> isLive = node => live[node];
        for (var node = 0; node < live.Length; node++)
        {
            if (!live[node] && isUsed[node] && IsNeutral(node) && Array.Exists(_network.NodesOf(_network.Nodes[node].Bus), isLive))
            {
                hasJoined |= sets.Join(node, live.Length);
            }
        }

        return hasJoined;

        void Use(int node)
        {
            if (node != Node.Ground)
            {
                isUsed[node] = true;
            }
        }
    }
}
