using System.Numerics;
using DistSE.Grid;

namespace DistSE.Estimation.Static;

/// <summary>Kirchhoff's current law as linear equations in the phasors. At a node with no load it is the exact zero injection.</summary>
internal sealed class KirchhoffSums
{
    public KirchhoffSums(Topology topology)
    {
        var (network, energized) = (topology.Network, topology.Energized);
        IsLive = [.. energized, .. network.LegNodes.Select(leg => leg.From != leg.To && IsSupplied(leg.From) && IsSupplied(leg.To))];
        List<(int Phasor, Complex Weight)>[] terms = [.. network.Nodes.Select(_ => new List<(int, Complex)>())];
        foreach (var (index, branch) in network.Branches.Index())
        {
            var (nodes, admittance) = (branch.ConductorNodes(), topology.Admittance(index));
            for (var row = 0; row < nodes.Length; row++)
            {
                for (var column = 0; column < nodes.Length; column++)
                {
                    Add(nodes[row], nodes[column], admittance[row, column]);
                }
            }
        }

        foreach (var (leg, (from, to)) in network.LegNodes.Index())
        {
            Add(from, network.Nodes.Length + leg, 1);
            Add(to, network.Nodes.Length + leg, -1);
        }

        Sums = [.. terms.Select(sum => PhasorForm.Of(sum.AggregateBy(term => term.Phasor, Complex.Zero, (total, term) => total + term.Weight).Select(term => (term.Key, term.Value))))];

        bool IsSupplied(int node) => node == Node.Ground || energized[node];

        void Add(int node, int phasor, Complex weight)
        {
            if (node != Node.Ground && phasor != Node.Ground && IsLive[node] && IsLive[phasor])
            {
                terms[node].Add((phasor, weight));
            }
        }
    }

    /// <summary>For each phasor, whether it is an unknown. The others are de-energised, and zero.</summary>
    public bool[] IsLive { get; }

    /// <summary>For each node, the sum of the currents that leave it, which must be zero; empty where it is de-energised.</summary>
    public PhasorForm[] Sums { get; }
}
