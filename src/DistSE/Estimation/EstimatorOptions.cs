namespace DistSE.Estimation;

/// <summary>What stands in for smart meters between their readings.</summary>
internal enum AmiFill
{
    Virtual,
    Hold,
    None,
}

/// <summary>The range of voltage outside which <c>voltage_limit</c> is raised.</summary>
internal readonly record struct VoltageLimits(double LowPu, double HighPu);

internal sealed record EstimatorOptions
{
    public string Method { get; init; } = "enkf";

    /// <summary>The ensemble's size; null for the method's default.</summary>
    public int? Members { get; init; }

    public int Seed { get; init; } = 1;

    public AmiFill AmiFill { get; init; } = AmiFill.Virtual;

    /// <summary><c>none</c>, <c>auto</c>, or the lines to cut, separated by commas.</summary>
    public string Partition { get; init; } = "none";

    /// <summary>Whether snapshot methods may stand in for unmetered loads.</summary>
    public bool PseudoMeasurements { get; init; } = true;

    /// <summary>
    /// Whether a snapshot rests on its readings alone, as that of a power-grid-model file does: nothing is assumed of loads
    /// or sources, and measured angles keep their own reference.
    /// </summary>
    public bool ReadingsOnly { get; init; }

    /// <summary>For <c>robust</c>: how far each line's resistance and reactance may be from the model's, in percent.</summary>
    public double? LineTolerancePct { get; init; }

    /// <summary>For <c>robust</c>: how far each reading may be from the truth, in its own sigmas.</summary>
    public double? ReadingToleranceSigmas { get; init; }

    /// <summary>For <c>enkf-voltage</c>: the share of its prior perturbation that each member keeps. Zero turns inflation off.</summary>
    public double Relaxation { get; init; } = 0.5;

    public VoltageLimits VoltageLimits { get; init; } = new(0.95, 1.05);
}
