using CSparse;
using CSparse.Ordering;
using CSparse.Storage;

namespace DistSE.Numerics;

/// <summary>
/// The order and fill of a sparse elimination without pivoting, worked out once. Values live in slots: the diagonal by
/// unknown, then each step's column below the pivot, then each step's row beside it.
/// </summary>
internal sealed class EliminationPattern
{
    private readonly int[] _stepOf;

    /// <param name="cliques">Sets of unknowns that are all coupled to each other.</param>
    public EliminationPattern(int size, IReadOnlyList<int[]> cliques)
    {
        Order = MinimumDegreeOrder(size, cliques);
        _stepOf = Permutation.Invert(Order);
        var later = LaterSteps(cliques);
        Starts = new int[size + 1];
        for (var step = 0; step < size; step++)
        {
            Starts[step + 1] = Starts[step] + later[step].Length;
        }

        Neighbours = [.. later.SelectMany(steps => steps).Select(step => Order[step])];
        FirstStepTouching = [.. _stepOf];
        for (var step = size - 1; step >= 0; step--)
        {
            Array.ForEach(later[step], other => FirstStepTouching[Order[other]] = step);
        }
    }

    /// <summary>The unknown eliminated at each step.</summary>
    public int[] Order { get; }

    /// <summary>Where each step's entries begin in <see cref="Neighbours"/>.</summary>
    public int[] Starts { get; }

    /// <summary>The unknowns that each step touches, in the order of their own elimination.</summary>
    public int[] Neighbours { get; }

    /// <summary>For each unknown; a back substitution needs it no longer after that step.</summary>
    public int[] FirstStepTouching { get; }

    public int FirstLowerSlot => Order.Length;

    public int FirstUpperSlot => Order.Length + Neighbours.Length;

    public int SlotCount => Order.Length + 2 * Neighbours.Length;

    public int FirstEntryOf(int unknown) => Starts[_stepOf[unknown]];

    public int Slot(int row, int column) =>
        row == column ? row
        : _stepOf[column] < _stepOf[row] ? FirstLowerSlot + Array.IndexOf(Neighbours, row, FirstEntryOf(column))
        : FirstUpperSlot + Array.IndexOf(Neighbours, column, FirstEntryOf(row));

    private static int[] MinimumDegreeOrder(int size, IReadOnlyList<int[]> cliques)
    {
        var entries = new CoordinateStorage<double>(size, size, size + cliques.Sum(clique => clique.Length * clique.Length));
        foreach (var clique in cliques.Concat(Enumerable.Range(0, size).Select(unknown => new[] { unknown })))
        {
            foreach (var row in clique)
            {
                foreach (var column in clique)
                {
                    entries.At(row, column, 1);
                }
            }
        }

        return AMD.Generate(CompressedColumnStorage<double>.OfIndexed(entries), ColumnOrdering.MinimumDegreeAtPlusA)[..size];
    }

    /// <summary>A step passes what it touches on to the first of those steps, its parent in the elimination tree.</summary>
    private int[][] LaterSteps(IReadOnlyList<int[]> cliques)
    {
        var touched = Order.Select(_ => new List<int>()).ToArray();
        foreach (var clique in cliques.Where(clique => clique.Length > 1))
        {
            touched[clique.Min(unknown => _stepOf[unknown])].AddRange(clique.Select(unknown => _stepOf[unknown]));
        }

        var later = new int[Order.Length][];
        for (var step = 0; step < later.Length; step++)
        {
            later[step] = [.. touched[step].Where(other => other != step).Distinct().Order()];
            if (later[step].Length > 0)
            {
                touched[later[step][0]].AddRange(later[step]);
            }
        }

        return later;
    }
}
