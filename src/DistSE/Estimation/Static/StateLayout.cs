using DistSE.Numerics.Symmetric;

namespace DistSE.Estimation.Static;

/// <summary>
/// Places a snapshot's unknowns in blocks, two reals for each phasor. The leg currents of an element are one block, and go
/// first. A bus is one block: its voltages, then the multipliers of Kirchhoff's law at its nodes. The buses with a source
/// follow the others, so that a radial feeder is swept from its leaves. The multipliers of exact rows come last.
/// </summary>
internal sealed class StateLayout
{
    private const int ExactStage = 3;

    private readonly int _exactBlock;

    /// <param name="rowPhasors">The live phasors that each of the problem's rows depends on.</param>
    public StateLayout(SnapshotProblem problem, int[][] rowPhasors)
    {
        var network = problem.Network;
        Blocks = new PhasorBlocks(network);
        _exactBlock = Blocks.Count;
        ExactRows = [.. problem.ExactRows.Where(row => rowPhasors[row].Length > 0)];

        var reals = new int[_exactBlock + 1];
        Unknowns = [.. problem.Kirchhoff.IsLive.Select((isLive, phasor) => isLive ? (reals[Blocks[phasor]] += 2) - 2 : -1)];
        reals[_exactBlock] = ExactRows.Length;
        int[] sizes = [.. reals.Select((count, block) => Blocks.IsBus(block) ? 2 * count : count)];
        Pattern = new BlockPattern(sizes, [.. Blocks.Stages(), ExactStage], Cliques(problem, rowPhasors));
        for (var phasor = 0; phasor < Unknowns.Length; phasor++)
        {
            Unknowns[phasor] += Unknowns[phasor] < 0 ? 0 : Pattern.FirstUnknown(Blocks[phasor]);
        }

        Multipliers = [.. network.Nodes.Select((node, index) => Unknowns[index] < 0 ? -1 : Unknowns[index] + reals[node.Bus])];
    }

    public PhasorBlocks Blocks { get; }

    public BlockPattern Pattern { get; }

    /// <summary>For each phasor, the unknown of its real part, which that of its imaginary part follows; -1 where de-energised.</summary>
    public int[] Unknowns { get; }

    /// <summary>The same for the multiplier of each node.</summary>
    public int[] Multipliers { get; }

    public int[] ExactRows { get; }

    /// <summary>The multiplier of the row at this place in <see cref="ExactRows"/>.</summary>
    public int ExactMultiplier(int place) => Pattern.FirstUnknown(_exactBlock) + place;

    private IEnumerable<int[]> Cliques(SnapshotProblem problem, int[][] rowPhasors)
    {
        var joined = Blocks.Joined(problem.Kirchhoff.Sums.Select(sum => sum.Indices));
        var measured = rowPhasors.Select((phasors, row) => problem.Rows[row].Kind == RowKind.Exact ? [.. Blocks.Of(phasors), _exactBlock] : Blocks.Of(phasors));
        return joined.Concat(measured);
    }
}
