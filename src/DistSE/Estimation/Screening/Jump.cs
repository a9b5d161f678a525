namespace DistSE.Estimation.Screening;

internal enum JumpKind
{
    ActivePower,
    ReactivePower,

    /// <summary>Up in some places and down in others.</summary>
    Transfer,
    Supply,
    Tap,
}

/// <summary>A sudden real change that might have happened: a direction in the state, and the sizes that it can plausibly have.</summary>
/// <param name="Subject">The group or tap that moves; -1 where many do.</param>
/// <param name="Toll">What it costs beyond an ordinary load step, in units of chi-square.</param>
internal sealed record Jump(JumpKind Kind, int Subject, (int State, double Weight)[] Direction, double Lowest, double Highest, double Toll = 0)
{
    /// <summary>Sizes nearer to zero than this are implausible too: a tap moves by whole steps.</summary>
    public double Smallest { get; init; }

    /// <summary>However many sensors agree on it, a larger change is a fault that they share.</summary>
    public double Largest { get; init; } = 1.5 * Math.Max(-Lowest, Highest);

    public bool IsPlausible(double size) => size >= Lowest && size <= Highest && Math.Abs(size) >= Smallest;
}

/// <summary>A jump that the readings bear out, with the variance that lets the analysis follow it.</summary>
/// <param name="Share">The probability that it was this one, among those that the sensors can hardly tell apart.</param>
/// <param name="ChiSquare">How much of the surprise it explains.</param>
/// <param name="Cut">The rows before this one were read before it happened.</param>
internal readonly record struct FoundJump(Jump Jump, double Size, double Share, double ChiSquare, int Cut)
{
    // Steps of an appliance come and go; larger ones are taken to last.
    private const double LastingChiSquare = 64;

    public bool IsLasting => ChiSquare > LastingChiSquare;

    public double Variance => Size * Size * Share;
}
