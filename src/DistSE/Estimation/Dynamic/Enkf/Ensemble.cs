using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// The mean state, and each member as its departure from it, with the members as SIMD lanes. Members suffer the process
/// noise, the readings' noise and the very gain that the mean does, so their spread is the mean's error.
/// </summary>
internal sealed class Ensemble(Workspace workspace, StateLayout layout, int members, RandomStream random)
{
    private readonly Matrix _scratch = new(5, members);

    public int Members => members;

    public RandomStream Random => random;

    public State Mean { get; } = State.Nominal(layout);

    public Matrix Level { get; } = new(layout.PowerCount, members);

    public Matrix Fast { get; } = new(layout.PowerCount, members);

    public Matrix Parameters { get; } = new(layout.ParameterCount, members);

    /// <summary>By grouped state, the part of the last step's noise that came about in the course of the window.</summary>
    public Matrix RecentNoise { get; } = workspace.NewMatrix();

    public void Restart(State mean)
    {
        Mean.CopyFrom(mean);
        Array.ForEach([Level, Fast, Parameters], part => part.Reset(part.Rows, members));
    }

    /// <summary>Takes the members through one step of the process.</summary>
    public void Disturb(Disturbance step, LoadGroups groups)
    {
        RecentNoise.Reset(groups.SeenCount, members);
        for (var mode = 0; mode < step.Modes.Length; mode++)
        {
            random.Perturb(_scratch.Lanes(1 + mode), sigma: 1, keep: 0);
        }

        var noise = _scratch.Lanes(0);
        for (var power = 0; power < layout.PowerCount; power++)
        {
            random.Perturb(Level.Lanes(power), Math.Sqrt(step.LevelVariance[power]), step.SlowKept);
            random.Perturb(noise, Math.Sqrt(step.FastVariance[power]), keep: 0);
            for (var mode = 0; mode < step.Modes.Length; mode++)
            {
                if (step.Modes[mode].Powers[power] is var amount and not 0)
                {
                    Lanes.AddScaled(step.Modes[mode].IsFast ? noise : Level.Lanes(power), amount, _scratch.Lanes(1 + mode));
                }
            }

            Lanes.Combine(Fast.Lanes(power), step.FastKept[(int)layout.Units[power / 2].Kind], Fast.Lanes(power), 1, noise);
            Lanes.AddScaled(RecentNoise.Lanes(groups.StateOf(power)), 1, noise);
        }

        for (var parameter = 0; parameter < layout.ParameterCount; parameter++)
        {
            random.Perturb(noise, Math.Sqrt(step.ParameterVariance[parameter]), keep: 0);
            for (var mode = 0; mode < step.Modes.Length; mode++)
            {
                Lanes.AddScaled(noise, step.Modes[mode].Parameters[parameter], _scratch.Lanes(1 + mode));
            }

            Lanes.Combine(Parameters.Lanes(parameter), step.ParameterKept(parameter), Parameters.Lanes(parameter), 1, noise);
            if (parameter < layout.FirstTap)
            {
                noise.CopyTo(RecentNoise.Lanes(groups.PowerCount + parameter));
            }
        }
    }

    /// <summary>The members' group totals and parameters.</summary>
    public void Group(LoadGroups groups, Matrix grouped)
    {
        grouped.Reset(groups.FirstLevel, members);
        for (var unit = 0; unit < layout.Units.Length; unit++)
        {
            var total = Block2.Pair(grouped, groups.GroupOf[unit]);
            Lanes.AddScaled(total, 1, Block2.Pair(Level, unit));
            Lanes.AddScaled(total, 1, Block2.Pair(Fast, unit));
        }

        Parameters.Lanes(0, layout.ParameterCount).CopyTo(grouped.Lanes(groups.PowerCount, layout.ParameterCount));
    }

    /// <summary>Adds to each member its change of the grouped state.</summary>
    public void Distribute(LoadGroups groups, Matrix change)
    {
        for (var power = 0; power < layout.PowerCount; power++)
        {
            var (state, share) = (groups.StateOf(power), groups.Shares[power / 2]);
            var (levelRow, levelShare) = state < groups.LevelCount ? (groups.FirstLevel + state, share) : (state, groups.LevelShare(state));
            Lanes.AddScaled(Level.Lanes(power), levelShare, change.Lanes(levelRow));
            Lanes.AddScaled(Fast.Lanes(power), share, change.Lanes(state));
            Lanes.AddScaled(Fast.Lanes(power), -levelShare, change.Lanes(levelRow));
        }

        Lanes.AddScaled(Parameters.Lanes(0, layout.ParameterCount), 1, change.Lanes(groups.PowerCount, layout.ParameterCount));
    }

    /// <summary>For each grouped power, the sums of its units' variances: of the level, and of what the total has beyond that.</summary>
    public (double[] Fast, double[] Level) OwnVariances(LoadGroups groups)
    {
        var (fast, level) = (new double[groups.PowerCount], new double[groups.PowerCount]);
        for (var power = 0; power < layout.PowerCount; power++)
        {
            level[groups.StateOf(power)] += Lanes.MeanSquare(Level.Lanes(power));
            fast[groups.StateOf(power)] += Lanes.MeanSquare(Fast.Lanes(power)) + 2 * Lanes.MeanProduct(Level.Lanes(power), Fast.Lanes(power));
        }

        return (Array.ConvertAll(fast, variance => Math.Max(0, variance)), level);
    }

    public void Save(BinaryWriter writer)
    {
        random.Save(writer);
        Mean.Save(writer);
        Level.Save(writer);
        Fast.Save(writer);
        Parameters.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        random.Restore(reader);
        Mean.Restore(reader);
        Level.Restore(reader);
        Fast.Restore(reader);
        Parameters.Restore(reader);
    }
}
