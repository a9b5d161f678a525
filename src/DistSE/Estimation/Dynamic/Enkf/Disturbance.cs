namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>One random cause that moves many powers or parameters at once, by these amounts for each sigma.</summary>
internal sealed record Mode(double[] Powers, double[] Parameters, bool IsFast)
{
    /// <summary>Its amounts in the grouped state's totals and parameters.</summary>
    public void Group(LoadGroups groups, Span<double> grouped)
    {
        grouped.Clear();
        groups.Sum(Powers, grouped);
        Parameters.AsSpan(0, groups.SeenCount - groups.PowerCount).CopyTo(grouped[groups.PowerCount..]);
    }
}

/// <summary>One step of the process: how much of each state is kept, and the variance of what is added.</summary>
internal sealed class Disturbance(StateLayout layout)
{
    /// <summary>Of levels and parameters, measured from their nominal values.</summary>
    public double SlowKept { get; set; }

    /// <summary>Of the fast part, by <see cref="UnitKind"/>.</summary>
    public double[] FastKept { get; } = new double[3];

    public double FlickerKept { get; set; }

    public double BiasKept { get; set; }

    public double[] LevelVariance { get; } = new double[layout.PowerCount];

    public double[] FastVariance { get; } = new double[layout.PowerCount];

    public double[] ParameterVariance { get; } = new double[layout.ParameterCount];

    public Mode[] Modes { get; } = [NewMode(layout, isFast: false), NewMode(layout, isFast: false), NewMode(layout, isFast: true), NewMode(layout, isFast: true)];

    public Mode Demand => Modes[0];

    public Mode Daylight => Modes[1];

    public Mode Clouds => Modes[2];

    public Mode SupplyVoltage => Modes[3];

    /// <summary>The rotation is new in every window, and a tap stays where it is.</summary>
    public double ParameterKept(int parameter) =>
        parameter == layout.Rotation ? 0
        : parameter == layout.Flicker ? FlickerKept
        : parameter > layout.Rotation ? BiasKept
        : parameter >= layout.FirstTap ? Math.Ceiling(SlowKept) : SlowKept;

    private static Mode NewMode(StateLayout layout, bool isFast) => new(new double[layout.PowerCount], new double[layout.ParameterCount], isFast);
}
