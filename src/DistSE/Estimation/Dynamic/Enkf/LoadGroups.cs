using System.Numerics.Tensors;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// Units that the sensors can hardly tell apart, taken together. The gain is worked out for the groups' sums, so its cost
/// follows the number of sensors and not that of the loads; a group's correction is shared among its units by size.
/// </summary>
/// <remarks>The grouped state is: each group's P and Q in total, the parameters, then the levels that are not tied.</remarks>
internal sealed class LoadGroups
{
    private readonly StateLayout _layout;

    public LoadGroups(StateLayout layout, int[] groupOf, TiedLevels tied)
    {
        (_layout, GroupOf, Tied) = (layout, groupOf, tied);
        Members = [.. Enumerable.Range(0, groupOf.Length).GroupBy(unit => groupOf[unit]).OrderBy(group => group.Key).Select(group => group.ToArray())];
        Shares = new double[groupOf.Length];
        LevelCount = PowerCount - tied.Shares.Length;
    }

    public int[] GroupOf { get; }

    public int[][] Members { get; }

    /// <summary>Each unit's part of its group.</summary>
    public double[] Shares { get; }

    public int PowerCount => 2 * Members.Length;

    /// <summary>The leading states, which may bear on any reading. A bias bears on one, and a level on none.</summary>
    public int SeenCount => PowerCount + _layout.Rotation + 1;

    public int FirstLevel => PowerCount + _layout.ParameterCount;

    /// <summary>The leading powers, whose levels are states. Those of the rest are <see cref="Tied"/>.</summary>
    public int LevelCount { get; }

    public int StateCount => FirstLevel + LevelCount;

    /// <summary>Of the last groups, each of which is one self-metered load in every grouping.</summary>
    public TiedLevels Tied { get; }

    /// <summary>Splits the units kind by kind.</summary>
    /// <param name="mostGroups">Besides the self-metered loads.</param>
    /// <param name="present">The groups so far, if any.</param>
    /// <param name="isSupplied">No reading sees a unit without supply, so it stays in its present group.</param>
    public static LoadGroups Find(StateLayout layout, LoadClusters clusters, int mostGroups, LoadGroups? present, Func<int, bool> isSupplied)
    {
        var kinds = Enumerable.Range(0, layout.Units.Length).Except(layout.SelfMeteredLoads)
            .GroupBy(unit => (layout.Units[unit].Kind, Kept: isSupplied(unit) ? null : present?.GroupOf[unit]));
        var groups = clusters.Split(kinds.Select(kind => kind.ToArray()), mostGroups).Concat(layout.SelfMeteredLoads.Select(unit => new[] { unit }));
        var groupOf = new int[layout.Units.Length];
        foreach (var (group, units) in groups.Index())
        {
            Array.ForEach(units, unit => groupOf[unit] = group);
        }

        return new LoadGroups(layout, groupOf, present?.Tied ?? new TiedLevels(2 * layout.SelfMeteredLoads.Length));
    }

    /// <summary>Of a tied power.</summary>
    public double LevelShare(int state) => Tied.Shares[state - LevelCount];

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
            var level = index < LevelCount ? change[FirstLevel + index] : LevelShare(index) * change[index];
            state.Level[power] += share * level;
            state.Fast[power] += share * (change[index] - level);
        }

        TensorPrimitives.Add(state.Parameters, change[PowerCount..FirstLevel], state.Parameters);
    }

    /// <summary>The matrix that takes this grouped state to another, where each unit holds its share of its group.</summary>
    public Matrix MapTo(LoadGroups next)
    {
        var map = new Matrix(next.StateCount, StateCount);
        for (var power = 0; power < _layout.PowerCount; power++)
        {
            var (from, to) = (StateOf(power), next.StateOf(power));
            map[to, from] += Shares[power / 2];
            if (from < LevelCount)
            {
                map[next.FirstLevel + to, FirstLevel + from] += Shares[power / 2];
            }
        }

        for (var parameter = 0; parameter < _layout.ParameterCount; parameter++)
        {
            map[next.PowerCount + parameter, PowerCount + parameter] = 1;
        }

        return map;
    }
}
