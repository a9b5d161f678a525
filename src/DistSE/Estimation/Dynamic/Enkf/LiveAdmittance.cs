using System.Numerics;
using System.Runtime.CompilerServices;
using DistSE.Grid;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>The admittance matrix of the live nodes, sources included, in the slots of one elimination pattern for all topologies.</summary>
internal sealed class LiveAdmittance
{
    private readonly Topology _topology;
    private readonly int[] _tapBranches;
    private readonly Complex[][,] _stamped;
    private readonly Complex[] _withoutTaps;
    private bool[]? _stampedEnergized;
    private int _version = -1;

    /// <param name="tapBranches">The branches that change often, and are stamped afresh over the rest.</param>
    public LiveAdmittance(Topology topology, int[] tapBranches)
    {
        (_topology, _tapBranches) = (topology, tapBranches);
        var network = topology.Network;
        var couplings = network.Branches.Concat<Element>(network.Sources).Select(element => element.ConductorNodes())
            .Concat(network.LegNodes.Select(leg => new[] { leg.From, leg.To }));
        Pattern = new EliminationPattern(network.Nodes.Length, [.. couplings.Select(nodes => nodes.Where(node => node != Node.Ground).Distinct().ToArray())]);
        _stamped = new Complex[network.Branches.Length][,];
        _withoutTaps = new Complex[Pattern.SlotCount];
        Siemens = new Complex[Pattern.SlotCount];
    }

    public EliminationPattern Pattern { get; }

    public Complex[] Siemens { get; }

    /// <summary>Follows the topology.</summary>
    public void Refresh()
    {
        if (_version == _topology.Version)
        {
            return;
        }

        _version = _topology.Version;
        var isStale = !ReferenceEquals(_stampedEnergized, _topology.Energized);
        for (var branch = 0; branch < _stamped.Length && !isStale; branch++)
        {
            isStale = !ReferenceEquals(_stamped[branch], _topology.Admittance(branch)) && Array.BinarySearch(_tapBranches, branch) < 0;
        }

        if (isStale)
        {
            StampAllButTaps();
        }

        _withoutTaps.CopyTo(Siemens, 0);
        Array.ForEach(_tapBranches, Into(Siemens).AddBranch);
    }

    /// <summary>amps = Y · volts</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(ReadOnlySpan<Complex> volts, Span<Complex> amps)
    {
        var (order, starts, neighbours) = (Pattern.Order, Pattern.Starts, Pattern.Neighbours);
        ReadOnlySpan<Complex> lower = Siemens.AsSpan(Pattern.FirstLowerSlot), upper = Siemens.AsSpan(Pattern.FirstUpperSlot);
        amps.Clear();
        for (var step = 0; step < order.Length; step++)
        {
            var node = order[step];
            var sum = Siemens[node] * volts[node];
            for (var entry = starts[step]; entry < starts[step + 1]; entry++)
            {
                sum += upper[entry] * volts[neighbours[entry]];
                amps[neighbours[entry]] += lower[entry] * volts[node];
            }

            amps[node] += sum;
        }
    }

    private void StampAllButTaps()
    {
        var matrix = Into(_withoutTaps);
        _stampedEnergized = _topology.Energized;
        Array.Clear(_withoutTaps);
        for (var branch = 0; branch < _stamped.Length; branch++)
        {
            _stamped[branch] = _topology.Admittance(branch);
            if (Array.BinarySearch(_tapBranches, branch) < 0)
            {
                matrix.AddBranch(branch);
            }
        }

        matrix.AddSources();
        matrix.HoldDeadNodes();
    }

    private NodalMatrix Into(Complex[] slots) => new(_topology, (row, column, siemens) => slots[Pattern.Slot(row, column)] += siemens);
}
