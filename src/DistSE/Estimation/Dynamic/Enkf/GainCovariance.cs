using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// The covariance of the grouped state, from which the gain is made. A sample covariance of a few dozen members is
/// mostly noise where meters are sparse; this one is small enough to be carried exactly.
/// </summary>
internal sealed class GainCovariance(StateLayout layout, LoadGroups groups)
{
    private const int FirstMode = 3;

    // By state: the share kept, the share of its level carried into it, one row's levels, then each mode's amounts.
    private readonly Matrix _factors = new();

    public LoadGroups Groups { get; private set; } = groups;

    public Matrix Values { get; } = new(groups.StateCount, groups.StateCount);

    /// <summary>P = F P Fᵀ + Q, where a total keeps its level and loses some of its fast part.</summary>
    public void Disturb(Disturbance step)
    {
        var (powers, firstLevel, count) = (Groups.PowerCount, Groups.FirstLevel, Groups.StateCount);
        _factors.Reset(FirstMode + step.Modes.Length, count);
        Span<double> kept = _factors.Lanes(0), carried = _factors.Lanes(1), levels = _factors.Lanes(2);
        for (var state = 0; state < count; state++)
        {
            kept[state] = state < powers ? step.FastKept[(int)Groups.KindOf(state / 2)] : state < firstLevel ? step.ParameterKept(state - powers) : step.SlowKept;
            carried[state] = state < powers ? step.SlowKept - kept[state] : 0;
        }

        GroupModes(step);
        for (var state = 0; state < count; state++)
        {
            var row = Values.Lanes(state);
            Lanes.Combine(row, kept[state], row, carried[state], state < powers ? Values.Lanes(firstLevel + state) : row);
            row.Slice(firstLevel, powers).CopyTo(levels);
            Lanes.CombineProducts(row, kept, carried, levels);
            for (var mode = FirstMode; mode < _factors.Rows; mode++)
            {
                if (_factors[mode, state] != 0)
                {
                    Lanes.AddScaled(row, _factors[mode, state], _factors.Lanes(mode));
                }
            }
        }

        AddOwnNoise(step);
    }

    /// <summary>P += factor · direction · directionᵀ</summary>
    public void AddOuter(double factor, ReadOnlySpan<double> direction)
    {
        for (var state = 0; state < direction.Length; state++)
        {
            if (direction[state] != 0)
            {
                var row = Values.Row(state)[..direction.Length];
                TensorPrimitives.MultiplyAddEstimate(direction, factor * direction[state], row, row);
            }
        }
    }

    /// <summary>A reading of one load replaces this fraction of its group's error of level by a new one.</summary>
    public void ReplaceLevel(int state, double fraction, double newVariance)
    {
        var level = Groups.FirstLevel + state;
        Lanes.AddScaled(Values.Lanes(state), -fraction, Values.Lanes(level));
        Lanes.Scale(Values.Lanes(level), 1 - fraction);
        for (var other = 0; other < Groups.StateCount; other++)
        {
            Values[other, state] -= fraction * Values[other, level];
            Values[other, level] *= 1 - fraction;
        }

        AddLevelVariance(state, newVariance);
    }

    /// <summary>Leaves a parameter without doubt and without ties to anything else.</summary>
    public void Forget(int parameter)
    {
        var state = Groups.PowerCount + parameter;
        Values.Lanes(state).Clear();
        for (var other = 0; other < Groups.StateCount; other++)
        {
            Values[other, state] = 0;
        }
    }

    /// <summary>Carries what is known over to other groups. How an old group's sum was split adds doubt, which the members tell.</summary>
    public void Regroup(LoadGroups next, Ensemble ensemble)
    {
        var (map, half, spread) = (new Matrix(next.StateCount, Groups.StateCount), new Matrix(next.StateCount, Groups.StateCount), new Matrix(1, ensemble.Members));
        var (totalVariance, levelVariance) = (new double[Groups.PowerCount], new double[Groups.PowerCount]);
        for (var power = 0; power < layout.PowerCount; power++)
        {
            var (from, to) = (Groups.StateOf(power), next.StateOf(power));
            map[to, from] += Groups.Shares[power / 2];
            map[next.FirstLevel + to, Groups.FirstLevel + from] += Groups.Shares[power / 2];
            Lanes.Combine(spread.Lanes(0), 1, ensemble.Level.Lanes(power), 1, ensemble.Fast.Lanes(power));
            levelVariance[from] += Lanes.MeanSquare(ensemble.Level.Lanes(power));
            totalVariance[from] += Lanes.MeanSquare(spread.Lanes(0));
        }

        for (var parameter = 0; parameter < layout.ParameterCount; parameter++)
        {
            map[next.PowerCount + parameter, Groups.PowerCount + parameter] = 1;
        }

        Dense.AddProduct(half, 1, map, Values);
        var transposed = new Matrix();
        transposed.CopyTransposed(map);
        Dense.AddProduct(Values.Reset(next.StateCount, next.StateCount), 1, half, transposed);
        var oldPowers = Groups.PowerCount;
        Groups = next;
        for (var old = 0; old < oldPowers; old++)
        {
            AddSplitDoubt(transposed.Row(old)[..next.PowerCount], levelVariance[old], Math.Max(0, totalVariance[old] - levelVariance[old]));
        }

        Values.MirrorUpper();
    }

    /// <summary>Half of it: a window leaves the matrix exactly symmetric.</summary>
    public void Save(BinaryWriter writer)
    {
        writer.WriteArray(Groups.GroupOf);
        writer.WriteArray(Groups.Shares);
        for (var state = 0; state < Groups.StateCount; state++)
        {
            writer.Write(MemoryMarshal.AsBytes(Values.Row(state)[state..]));
        }
    }

    public void Restore(BinaryReader reader)
    {
        var groupOf = new int[layout.Units.Length];
        reader.ReadArray(groupOf);
        Groups = new LoadGroups(layout, groupOf);
        reader.ReadArray(Groups.Shares);
        Values.Reset(Groups.StateCount, Groups.StateCount);
        for (var state = 0; state < Groups.StateCount; state++)
        {
            reader.ReadExactly(MemoryMarshal.AsBytes(Values.Row(state)[state..]));
        }

        Values.MirrorUpper();
    }

    private void AddSplitDoubt(ReadOnlySpan<double> parts, double levelVariance, double fastVariance)
    {
        for (var first = 0; first < parts.Length; first++)
        {
            for (var second = 0; parts[first] > 0 && second < parts.Length; second++)
            {
                var multinomial = parts[first] * ((first == second ? 1 : 0) - parts[second]);
                Values[first, second] += multinomial * fastVariance;
                AddLevelCovariance(first, second, multinomial * levelVariance);
            }
        }
    }

    private void AddOwnNoise(Disturbance step)
    {
        for (var power = 0; power < layout.PowerCount; power++)
        {
            var state = Groups.StateOf(power);
            Values[state, state] += step.FastVariance[power];
            AddLevelVariance(state, step.LevelVariance[power]);
        }

        for (var parameter = 0; parameter < layout.ParameterCount; parameter++)
        {
            Values[Groups.PowerCount + parameter, Groups.PowerCount + parameter] += step.ParameterVariance[parameter];
        }
    }

    private void GroupModes(Disturbance step)
    {
        for (var mode = 0; mode < step.Modes.Length; mode++)
        {
            var amounts = _factors.Row(FirstMode + mode);
            step.Modes[mode].Group(Groups, amounts);
            if (!step.Modes[mode].IsFast)
            {
                amounts[..Groups.PowerCount].CopyTo(amounts[Groups.FirstLevel..]);
            }
        }
    }

    private void AddLevelVariance(int state, double variance) => AddLevelCovariance(state, state, variance);

    /// <summary>A level is part of its total, so what moves it shows in four places.</summary>
    private void AddLevelCovariance(int first, int second, double covariance)
    {
        Values[first, second] += covariance;
        Values[first, Groups.FirstLevel + second] += covariance;
        Values[Groups.FirstLevel + first, second] += covariance;
        Values[Groups.FirstLevel + first, Groups.FirstLevel + second] += covariance;
    }
}
