using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>The variances of a power's total and of its level, and their covariance.</summary>
internal readonly record struct Moments(double Total, double Shared, double Level)
{
    public static Moments operator +(Moments first, Moments second) => new(first.Total + second.Total, first.Shared + second.Shared, first.Level + second.Level);

    /// <summary>Of independent changes of the fast part and of the level, both of which show in the total.</summary>
    public static Moments Of(double fastVariance, double levelVariance) => new(fastVariance + levelVariance, levelVariance, levelVariance);

    /// <summary>After total = kept · total + carried · level, and level = levelKept · level.</summary>
    public Moments Mapped(double kept, double carried, double levelKept) => new(
        kept * kept * Total + 2 * kept * carried * Shared + carried * carried * Level, levelKept * (kept * Shared + carried * Level), levelKept * levelKept * Level);
}

/// <summary>
/// The levels of loads that have fast meters of their own. Such a level learns from its own total and next to nothing from
/// any other state, so it is carried as a share of that total plus an independent rest. That nearly halves the covariance of a densely metered feeder.
/// </summary>
internal sealed class TiedLevels(int count)
{
    private readonly double[] _restVariance = new double[count];

    /// <summary>For each tied power, the part of a correction of its total that goes to its level.</summary>
    public double[] Shares { get; } = new double[count];

    public Moments Read(int tied, double totalVariance) =>
        new(totalVariance, Shares[tied] * totalVariance, Shares[tied].Squared() * totalVariance + _restVariance[tied]);

    /// <summary>Returns the total's variance, which the caller keeps.</summary>
    public double Write(int tied, Moments moments)
    {
        Shares[tied] = moments.Total > 0 ? moments.Shared / moments.Total : 0;
        _restVariance[tied] = Math.Max(0, moments.Level - Shares[tied] * moments.Shared);
        return moments.Total;
    }

    public void Forget() => Array.Clear(_restVariance);

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray(Shares);
        writer.WriteArray(_restVariance);
    }

    public void Restore(BinaryReader reader)
    {
        reader.ReadArray(Shares);
        reader.ReadArray(_restVariance);
    }
}
