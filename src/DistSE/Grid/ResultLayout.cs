using System.Numerics;
using System.Runtime.CompilerServices;

namespace DistSE.Grid;

/// <summary>A row of <c>voltages.csv</c>: a node against ground, or against another for <c>ab</c>, <c>bc</c> and <c>ca</c>.</summary>
internal readonly record struct VoltageRow(int Bus, string Phase, int Node, int Reference, double BaseVolts)
{
    public Complex Evaluate(ReadOnlySpan<Complex> phasors) => ResultLayout.Across(phasors, Node, Reference);
}

/// <summary>A row of <c>flows.csv</c>: one conductor of a branch's first terminal.</summary>
/// <param name="BranchNodes">The branch's <see cref="Element.ConductorNodes"/>.</param>
internal readonly record struct FlowRow(int Branch, int Conductor, string Phase, int[] BranchNodes)
{
    public int Node => BranchNodes[Conductor];

    public Complex Evaluate(Topology topology, ReadOnlySpan<Complex> phasors)
    {
        var admittance = topology.Admittance(Branch);
        var sum = Complex.Zero;
        for (var column = 0; column < BranchNodes.Length; column++)
        {
            sum += admittance[Conductor, column] * ResultLayout.Across(phasors, BranchNodes[column], Grid.Node.Ground);
        }

        return sum;
    }
}

/// <summary>The rows in which a network's results are given, the same for every method and window.</summary>
internal sealed class ResultLayout
{
    private static readonly ConditionalWeakTable<Network, ResultLayout> Known = [];

    private ResultLayout(Network network)
    {
        Network = network;
        var ungrounded = Grounding.UngroundedBuses(network);
        Voltages = [.. Enumerable.Range(0, network.Buses.Length).SelectMany(bus => VoltageRows(bus, ungrounded[bus]))];
        Flows = [.. network.Branches.SelectMany(FlowRows)];
    }

    public Network Network { get; }

    public VoltageRow[] Voltages { get; }

    public FlowRow[] Flows { get; }

    public static ResultLayout Of(Network network) => Known.GetValue(network, key => new ResultLayout(key));

    /// <summary>The voltage between two nodes, either of which may be ground.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Across(ReadOnlySpan<Complex> phasors, int from, int to) =>
        (from == Node.Ground ? Complex.Zero : phasors[from]) - (to == Node.Ground ? Complex.Zero : phasors[to]);

    private IEnumerable<VoltageRow> VoltageRows(int bus, bool ungrounded)
    {
        var baseVolts = Network.Buses[bus].BaseVolts;
        var nodes = Network.NodesOf(bus);
        var toGround = nodes.Select(node => new VoltageRow(bus, Network.Nodes[node].Phase, node, Node.Ground, baseVolts));
        var lineToLine =
            from node in nodes
            from next in nodes
            where ungrounded && Network.Nodes[node].IsPhase && Network.Nodes[next].Number == Network.Nodes[node].Number % 3 + 1
            select new VoltageRow(bus, Network.Nodes[node].Phase + Network.Nodes[next].Phase, node, next, baseVolts * Math.Sqrt(3));
        return toGround.Concat(lineToLine);
    }

    private IEnumerable<FlowRow> FlowRows(Branch branch, int index)
    {
        var nodes = branch.ConductorNodes();
        return Enumerable.Range(0, branch.Kind is BranchKind.Line or BranchKind.Transformer ? branch.Terminals[0].Nodes.Length : 0)
            .Where(conductor => nodes[conductor] != Node.Ground)
            .Select(conductor => new FlowRow(index, conductor, Network.Nodes[nodes[conductor]].Phase, nodes));
    }
}
