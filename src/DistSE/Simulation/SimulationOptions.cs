namespace DistSE.Simulation;

internal sealed record SimulationOptions
{
    public int Seed { get; init; } = 1;

    /// <summary>A whole second. The daily shape and the sun take UTC for local time.</summary>
    public long StartUs { get; init; } = UnixTime.ToUs(new DateTimeOffset(2026, 6, 15, 10, 0, 0, TimeSpan.Zero));

    public int PmuFramesPerSecond { get; init; } = 10;

    /// <summary>Whether all meters read on the period's boundary and arrive at once, as in a laboratory.</summary>
    public bool IdealTiming { get; init; }

    /// <summary>How often a smart meter without an interval reports.</summary>
    public int AmiPeriodSeconds { get; init; } = 900;

    /// <summary>The share of smart-meter reports that never arrive, unless the timing is ideal.</summary>
    public double AmiLossShare { get; init; } = 0.02;

    /// <summary>Every line's true R and X are each off the model's by this fraction, up or down at random.</summary>
    public double ImpedanceError { get; init; }

    /// <summary>True noise and bias over those that the sensors declare: 3 for sigmas understated threefold, 0 for exact readings.</summary>
    public double NoiseFactor { get; init; } = 1;

    public IReadOnlyList<Fault> Faults { get; init; } = [];
}
