using DistSE.Grid;

namespace DistSE.Estimation.Static;

/// <summary>Groups a network's phasors into the blocks that are eliminated together: each bus's voltages, then each element's leg currents.</summary>
internal sealed class PhasorBlocks
{
    private readonly Network _network;
    private readonly int[] _blockOf;

    public PhasorBlocks(Network network)
    {
        _network = network;
        int[] legCounts = [.. network.Injections.Select(injection => injection.Legs.Length), .. network.Sources.Select(source => source.EmfVolts.Length)];
        var legBlocks = legCounts.SelectMany((count, element) => Enumerable.Repeat(network.Buses.Length + element, count));
        _blockOf = [.. network.Nodes.Select(node => node.Bus), .. legBlocks];
        Count = network.Buses.Length + legCounts.Length;
    }

    public int Count { get; }

    public int this[int phasor] => _blockOf[phasor];

    public bool IsBus(int block) => block < _network.Buses.Length;

    public int[] Of(int[] phasors) => [.. phasors.Select(phasor => _blockOf[phasor]).Distinct()];

    /// <summary>Whether these phasors include the voltages of two buses, as those of a flow do.</summary>
    public bool SpanBuses(int[] phasors) => Of(phasors).Count(IsBus) > 1;

    /// <summary>The pairs of blocks that Kirchhoff's law joins.</summary>
    /// <param name="nodePhasors">For each node, the phasors in its sum of currents.</param>
    public IEnumerable<int[]> Joined(IEnumerable<int[]> nodePhasors) =>
        nodePhasors.SelectMany((phasors, node) => Of(phasors).Select(block => new[] { _blockOf[node], block }));

    /// <summary>Legs go first and the sources' buses last, so that a radial feeder is swept from its leaves.</summary>
    public int[] Stages()
    {
        int[] stages = [.. Enumerable.Range(0, Count).Select(block => IsBus(block) ? 1 : 0)];
        Array.ForEach(_network.Sources, source => stages[source.Terminals[0].Bus] = 2);
        return stages;
    }
}
