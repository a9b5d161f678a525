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
    private readonly Moments[] _nextTied = new Moments[groups.Tied.Shares.Length];

    public LoadGroups Groups { get; private set; } = groups;

    public Matrix Values { get; } = new(groups.StateCount, groups.StateCount);

    /// <summary>P = F P Fᵀ + Q, where a total keeps its level and loses some of its fast part.</summary>
    public void Disturb(Disturbance step)
    {
        _factors.Reset(FirstMode + step.Modes.Length, Groups.StateCount);
        GroupModes(step);
        SetTransition(step);
        Span<double> kept = _factors.Lanes(0), carried = _factors.Lanes(1), levels = _factors.Lanes(2);
        for (var state = 0; state < Groups.StateCount; state++)
        {
            var row = Values.Lanes(state);
            Lanes.Combine(row, kept[state], row, carried[state], state < Groups.LevelCount ? Values.Lanes(Groups.FirstLevel + state) : row);
            row.Slice(Groups.FirstLevel, Groups.LevelCount).CopyTo(levels);
            Lanes.CombineProducts(row, kept, carried, levels);
            for (var mode = FirstMode; mode < _factors.Rows; mode++)
            {
                if (_factors[mode, state] != 0)
                {
                    Lanes.AddScaled(row, _factors[mode, state], _factors.Lanes(mode));
                }
            }
        }

        for (var tied = 0; tied < _nextTied.Length; tied++)
        {
            WriteTied(Groups.LevelCount + tied, _nextTied[tied]);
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

    /// <param name="isLasting">Whether the levels moved too, as the direction shows for those that are not tied.</param>
    public void AddJump(double variance, ReadOnlySpan<double> direction, bool isLasting)
    {
        for (var state = Groups.LevelCount; state < Groups.PowerCount; state++)
        {
            var added = variance * direction[state].Squared();
            Groups.Tied.Write(state - Groups.LevelCount, ReadTied(state) + (isLasting ? Moments.Of(0, added) : Moments.Of(added, 0)));
        }

        AddOuter(variance, direction);
    }

    /// <summary>A reading of one load replaces this fraction of its group's error of level by a new one.</summary>
    public void ReplaceLevel(int state, double fraction, double newVariance)
    {
        if (state < Groups.LevelCount)
        {
            Combine(state, 1, -fraction, Groups.FirstLevel + state);
            Combine(Groups.FirstLevel + state, 1 - fraction, 0, state);
        }
        else
        {
            var next = ReadTied(state).Mapped(1, -fraction, 1 - fraction);
            Combine(state, 1 - fraction * Groups.LevelShare(state), 0, state);
            WriteTied(state, next);
        }

        AddVariance(state, 0, newVariance);
    }

    /// <summary>Leaves a parameter without doubt and without ties to anything else.</summary>
    public void Forget(int parameter) => Combine(Groups.PowerCount + parameter, 0, 0, Groups.PowerCount + parameter);

    public void Clear()
    {
        Values.Reset(Groups.StateCount, Groups.StateCount);
        Groups.Tied.Forget();
    }

    /// <summary>Carries what is known over to other groups. How an old group's sum was split adds doubt, which the members tell.</summary>
    public void Regroup(LoadGroups next, Ensemble ensemble)
    {
        var (map, half, transposed) = (Groups.MapTo(next), new Matrix(next.StateCount, Groups.StateCount), new Matrix());
        var (fastVariance, levelVariance) = ensemble.OwnVariances(Groups);
        transposed.CopyTransposed(map);
        Dense.AddProduct(half, 1, map, Values);
        Dense.AddProduct(Values.Reset(next.StateCount, next.StateCount), 1, half, transposed);
        var oldLevels = Groups.LevelCount;
        Groups = next;
        for (var old = 0; old < oldLevels; old++)
        {
            var parts = transposed.Row(old)[..next.LevelCount];
            for (var first = 0; first < parts.Length; first++)
            {
                for (var second = 0; parts[first] > 0 && second < parts.Length; second++)
                {
                    var multinomial = parts[first] * ((first == second ? 1 : 0) - parts[second]);
                    AddCovariance(first, second, multinomial * fastVariance[old], multinomial * levelVariance[old]);
                }
            }
        }

        Values.MirrorUpper();
    }

    /// <summary>Half of it: a window leaves the matrix exactly symmetric.</summary>
    public void Save(BinaryWriter writer)
    {
        writer.WriteArray(Groups.GroupOf);
        writer.WriteArray(Groups.Shares);
        Groups.Tied.Save(writer);
        for (var state = 0; state < Groups.StateCount; state++)
        {
            writer.Write(MemoryMarshal.AsBytes(Values.Row(state)[state..]));
        }
    }

    public void Restore(BinaryReader reader)
    {
        var groupOf = new int[layout.Units.Length];
        reader.ReadArray(groupOf);
        Groups = new LoadGroups(layout, groupOf, Groups.Tied);
        reader.ReadArray(Groups.Shares);
        Groups.Tied.Restore(reader);
        Values.Reset(Groups.StateCount, Groups.StateCount);
        for (var state = 0; state < Groups.StateCount; state++)
        {
            reader.ReadExactly(MemoryMarshal.AsBytes(Values.Row(state)[state..]));
        }

        Values.MirrorUpper();
    }

    private Moments ReadTied(int state) => Groups.Tied.Read(state - Groups.LevelCount, Values[state, state]);

    private void WriteTied(int state, Moments moments) => Values[state, state] = Groups.Tied.Write(state - Groups.LevelCount, moments);

    /// <summary>Replaces a state by kept · itself + added · another.</summary>
    private void Combine(int state, double kept, double added, int another)
    {
        Lanes.Combine(Values.Lanes(state), kept, Values.Lanes(state), added, Values.Lanes(another));
        for (var row = 0; row < Groups.StateCount; row++)
        {
            Values[row, state] = kept * Values[row, state] + added * Values[row, another];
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
                amounts[..Groups.LevelCount].CopyTo(amounts[Groups.FirstLevel..]);
            }
        }
    }

    private void SetTransition(Disturbance step)
    {
        Span<double> kept = _factors.Row(0), carried = _factors.Row(1);
        kept[Groups.FirstLevel..].Fill(step.SlowKept);
        for (var parameter = 0; parameter < layout.ParameterCount; parameter++)
        {
            kept[Groups.PowerCount + parameter] = step.ParameterKept(parameter);
        }

        for (var state = 0; state < Groups.PowerCount; state++)
        {
            var fastKept = step.FastKept[(int)Groups.KindOf(state / 2)];
            (kept[state], carried[state]) = (fastKept, step.SlowKept - fastKept);
            if (state >= Groups.LevelCount)
            {
                _nextTied[state - Groups.LevelCount] = ReadTied(state).Mapped(fastKept, carried[state], step.SlowKept) + ModeMoments(step, state);
                (kept[state], carried[state]) = (fastKept + carried[state] * Groups.LevelShare(state), 0);
            }
        }
    }

    private Moments ModeMoments(Disturbance step, int state)
    {
        var sum = default(Moments);
        for (var mode = 0; mode < step.Modes.Length; mode++)
        {
            var variance = _factors[FirstMode + mode, state].Squared();
            sum += step.Modes[mode].IsFast ? Moments.Of(variance, 0) : Moments.Of(0, variance);
        }

        return sum;
    }

    private void AddOwnNoise(Disturbance step)
    {
        for (var power = 0; power < layout.PowerCount; power++)
        {
            AddVariance(Groups.StateOf(power), step.FastVariance[power], step.LevelVariance[power]);
        }

        for (var parameter = 0; parameter < layout.ParameterCount; parameter++)
        {
            Values[Groups.PowerCount + parameter, Groups.PowerCount + parameter] += step.ParameterVariance[parameter];
        }
    }

    private void AddVariance(int state, double fast, double level)
    {
        if (state < Groups.LevelCount)
        {
            AddCovariance(state, state, fast, level);
        }
        else
        {
            WriteTied(state, ReadTied(state) + Moments.Of(fast, level));
        }
    }

    /// <summary>A level is part of its total, so what moves it shows in four places.</summary>
    private void AddCovariance(int first, int second, double fast, double level)
    {
        Values[first, second] += fast + level;
        Values[first, Groups.FirstLevel + second] += level;
        Values[Groups.FirstLevel + first, second] += level;
        Values[Groups.FirstLevel + first, Groups.FirstLevel + second] += level;
    }
}
