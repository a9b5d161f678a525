using System.Numerics;
using CSparse.Storage;

namespace DistSE.Grid;

/// <summary>Assembles the admittance between a network's live nodes.</summary>
/// <param name="add">Takes a row, a column and what to add there.</param>
internal sealed class NodalMatrix(Topology topology, Action<int, int, Complex> add)
{
    private readonly bool[] _isLive = topology.Energized;

    /// <summary>Of the branches, the sources' impedances and a given admittance across each injection leg.</summary>
    public static CompressedColumnStorage<Complex> Build(Topology topology, ReadOnlySpan<Complex> legSiemens)
    {
        var network = topology.Network;
        var entries = new CoordinateStorage<Complex>(network.Nodes.Length, network.Nodes.Length, 12 * network.Nodes.Length + 16);
        var matrix = new NodalMatrix(topology, entries.At);
        for (var branch = 0; branch < network.Branches.Length; branch++)
        {
            matrix.AddBranch(branch);
        }

        matrix.AddSources();
        for (var leg = 0; leg < legSiemens.Length; leg++)
        {
            matrix.Couple(network.LegNodes[leg], network.LegNodes[leg], legSiemens[leg]);
        }

        matrix.HoldDeadNodes();
        return CompressedColumnStorage<Complex>.OfIndexed(entries, inplace: true);
    }

    public void AddBranch(int branch)
    {
        var (nodes, admittance) = (topology.Network.Branches[branch].ConductorNodes(), topology.Admittance(branch));
        for (var row = 0; row < nodes.Length; row++)
        {
            for (var column = 0; column < nodes.Length; column++)
            {
                Add(nodes[row], nodes[column], admittance[row, column]);
            }
        }
    }

    public void AddSources()
    {
        foreach (var source in topology.Network.Sources)
        {
            for (var row = 0; row < source.EmfVolts.Length; row++)
            {
                for (var column = 0; column < source.EmfVolts.Length; column++)
                {
                    Couple(source.LegNodes(row), source.LegNodes(column), source.Admittance[row, column]);
                }
            }
        }
    }

    /// <summary>Gives each dead node a row of the identity, which holds it at zero.</summary>
    public void HoldDeadNodes()
    {
        for (var node = 0; node < _isLive.Length; node++)
        {
            add(node, node, _isLive[node] ? 0 : 1);
        }
    }

    private void Couple((int From, int To) first, (int From, int To) second, Complex siemens)
    {
        Add(first.From, second.From, siemens);
        Add(first.From, second.To, -siemens);
        Add(first.To, second.From, -siemens);
        Add(first.To, second.To, siemens);
    }

    private void Add(int row, int column, Complex siemens)
    {
        if (row != Node.Ground && column != Node.Ground && _isLive[row] && _isLive[column])
        {
            add(row, column, siemens);
        }
    }
}
