using System.Numerics.Tensors;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// Units that the sensors can hardly tell apart, taken together. The gain is worked out for the groups' sums, so its cost
/// follows the number of sensors and not that of the loads; a group's correction is shared among its units by size.
/// </summary>
/// <remarks>The grouped state is: each group's P and Q in total, the parameters, then each group's levels.</remarks>
internal sealed class LoadGroups
{
    // Scatter within a group below this, in sensor variances, is not worth a further group.
    private const double NegligibleScatter = 1e-3;

    private readonly StateLayout _layout;

    public LoadGroups(StateLayout layout, int[] groupOf)
    {
        (_layout, GroupOf) = (layout, groupOf);
        Members = [.. Enumerable.Range(0, groupOf.Length).GroupBy(unit => groupOf[unit]).OrderBy(group => group.Key).Select(group => group.ToArray())];
        Shares = new double[groupOf.Length];
    }

    public int[] GroupOf { get; }

    public int[][] Members { get; }

    /// <summary>Each unit's part of its group.</summary>
    public double[] Shares { get; }

    public int PowerCount => 2 * Members.Length;

    /// <summary>The leading states, which may bear on any reading. A bias bears on one, and a level on none.</summary>
    public int SeenCount => PowerCount + _layout.Rotation + 1;

    public int FirstLevel => PowerCount + _layout.ParameterCount;

    public int StateCount => FirstLevel + PowerCount;

    /// <summary>Splits the units, kind by kind, wherever their effect on the readings differs most.</summary>
    /// <param name="byPower">Each power's effect on each reading, in that reading's sigmas.</param>
    /// <param name="variances">Of each power.</param>
    /// <param name="keptGroupOf">For a unit without supply, which no reading sees, the group that it is to stay in.</param>
    public static LoadGroups Find(StateLayout layout, Matrix byPower, double[] variances, int mostGroups, Func<int, int?> keptGroupOf)
    {
        var clusters = new PriorityQueue<int[], double>();
        foreach (var kind in Enumerable.Range(0, layout.Units.Length).GroupBy(unit => (layout.Units[unit].Kind, Kept: keptGroupOf(unit))))
        {
            Enqueue([.. kind]);
        }

        while (clusters.Count < mostGroups && clusters.TryPeek(out var widest, out var scatter) && -scatter > NegligibleScatter)
        {
            clusters.Dequeue();
            var far = Farthest(widest, Centre(widest, byPower, variances), byPower, variances);
            var first = Block2.Pair(byPower, far).ToArray();
            var second = Block2.Pair(byPower, Farthest(widest, first, byPower, variances)).ToArray();
            var halves = Array.Empty<int[]>();
            for (var round = 0; round < 3; round++)
            {
                var sides = widest.ToLookup(unit => Distance(byPower, unit, first) <= Distance(byPower, unit, second));
                halves = sides.Count == 2 ? [[.. sides[true]], [.. sides[false]]] : [[far], [.. widest.Where(unit => unit != far)]];
                (first, second) = (Centre(halves[0], byPower, variances), Centre(halves[1], byPower, variances));
            }

            Array.ForEach(halves, Enqueue);
        }

        var groupOf = new int[layout.Units.Length];
        foreach (var (group, units) in clusters.UnorderedItems.Select(item => item.Element).OrderBy(units => units[0]).Index())
        {
            Array.ForEach(units, unit => groupOf[unit] = group);
        }

        return new LoadGroups(layout, groupOf);

        void Enqueue(int[] units)
        {
            var centre = Centre(units, byPower, variances);
            clusters.Enqueue(units, units.Length == 1 ? 0 : -units.Sum(unit => variances[2 * unit] * Distance(byPower, unit, centre)));
        }
    }

    /// <summary>The grouped state that holds a power.</summary>
    public int StateOf(int power) => 2 * GroupOf[power / 2] + power % 2;

    public UnitKind KindOf(int group) => _layout.Units[Members[group][0]].Kind;

    public void ShareBy(double[] sizes)
    {
        foreach (var units in Members)
        {
            var total = 0.0;
            foreach (var unit in units)
            {
                total += sizes[unit];
            }

            foreach (var unit in units)
            {
                Shares[unit] = sizes[unit] / total;
            }
        }
    }

    /// <summary>Adds up a value of each power by group, into the leading states.</summary>
    public void Sum(ReadOnlySpan<double> byPower, Span<double> grouped)
    {
        for (var power = 0; power < byPower.Length; power++)
        {
            grouped[StateOf(power)] += byPower[power];
        }
    }

    /// <summary>Adds a change of the grouped state to a state.</summary>
    public void Distribute(ReadOnlySpan<double> change, State state)
    {
        for (var power = 0; power < state.Level.Length; power++)
        {
            var (index, share) = (StateOf(power), Shares[power / 2]);
            state.Level[power] += share * change[FirstLevel + index];
            state.Fast[power] += share * (change[index] - change[FirstLevel + index]);
        }

        TensorPrimitives.Add(state.Parameters, change[PowerCount..FirstLevel], state.Parameters);
    }

    private static double Distance(Matrix byPower, int unit, double[] point) =>
        point.Length == 0 ? 0 : TensorPrimitives.Distance<double>(Block2.Pair(byPower, unit), point).Squared();

    private static int Farthest(int[] units, double[] point, Matrix byPower, double[] variances) =>
        units.MaxBy(unit => Math.Sqrt(variances[2 * unit]) * Distance(byPower, unit, point));

    private static double[] Centre(int[] units, Matrix byPower, double[] variances)
    {
        var centre = new double[2 * byPower.Stride];
        var total = units.Sum(unit => variances[2 * unit]);
        foreach (var unit in units)
        {
            Lanes.AddScaled(centre, variances[2 * unit] / total, Block2.Pair(byPower, unit));
        }

        return centre;
    }
}
