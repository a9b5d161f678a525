using System.Numerics;
using DistSE.Grid;

namespace DistSE.Estimation;

internal enum ResidualStatus
{
    Used,
    Downweighted,
    Rejected,
}

/// <summary>How a sensor's reading compares with the estimate, in SI units.</summary>
/// <param name="IsCritical">Nothing else checks this reading, so an error in it cannot be seen.</param>
internal readonly record struct Residual(
    int Sensor, long ReadingTimeUs, double Measured, double Estimated, double Normalized, ResidualStatus Status, bool IsCritical = false);

/// <summary>What a smart meter would read now, in SI units.</summary>
internal readonly record struct VirtualReading(int Sensor, double Value, double Sigma);

/// <summary>One of a converter's own states, named with its unit, as <c>dc_voltage_kv</c>.</summary>
internal sealed record DeviceValue(string Element, string Phase, string Quantity, double Value, double? Sigma);

/// <summary>One standard deviation of each result, in the rows of the <see cref="ResultLayout"/>.</summary>
/// <param name="LoadVa">For each injection: the real part is the sigma of P, the imaginary part that of Q.</param>
internal sealed record Uncertainty(double[] MagnitudePu, double[] AngleRad, double[] CurrentAmps, Complex[] LoadVa);

/// <summary>Where a voltage must lie if every line and reading keeps within its tolerance.</summary>
internal readonly record struct VoltageBounds(double MagnitudeLowPu, double MagnitudeHighPu, double AngleLowRad, double AngleHighRad);

/// <summary>The state of a feeder at a window's end. Its arrays are its own and are not written again.</summary>
internal sealed record Estimate
{
    public required long TimeUs { get; init; }

    public required ResultLayout Layout { get; init; }

    /// <summary>The network's node voltages and leg currents; zero where de-energised.</summary>
    public required Complex[] Phasors { get; init; }

    /// <summary>The positions that the estimate rests on, which need not be the reported ones. Not to be changed.</summary>
    public required Topology Topology { get; init; }

    /// <summary>Null for a power flow.</summary>
    public Uncertainty? Sigma { get; init; }

    /// <summary>One for every sensor heard.</summary>
    public IReadOnlyList<Residual> Residuals { get; init; } = [];

    public IReadOnlyList<VirtualReading> VirtualAmi { get; init; } = [];

    public IReadOnlyList<GridEvent> Events { get; init; } = [];

    public IReadOnlyList<DeviceValue> Devices { get; init; } = [];

    /// <summary>The injections whose power rests on a pseudo-measurement.</summary>
    public IReadOnlyList<int> PseudoMeasured { get; init; } = [];

    public int Iterations { get; init; }

    /// <summary>Chi-square for each degree of freedom, of the readings used: about 1 when errors are as stated.</summary>
    public double? Consistency { get; init; }

    /// <summary>The factor that a filter has put on its process noise.</summary>
    public double? Inflation { get; init; }

    /// <summary>Why a snapshot's readings gave no solution, so that this is the model's own power flow; otherwise null.</summary>
    public string? Failure { get; init; }

    /// <summary>One for each row of <see cref="ResultLayout.Voltages"/>, or none where no tolerances were stated.</summary>
    public IReadOnlyList<VoltageBounds> Bounds { get; init; } = [];

    /// <summary>From 0 to 1: how much of the metering is heard, believed and consistent. Null outside a stream.</summary>
    public double? Health { get; init; }

    /// <summary>How many sensors are overdue. Null outside a stream.</summary>
    public int? SilentSensors { get; init; }

    /// <summary>The events whose condition still holds: sensors bad, stuck or silent, dead sections, and limits passed.</summary>
    public IReadOnlyList<GridEvent> Conditions { get; init; } = [];

    /// <summary>The voltage of a row of <see cref="ResultLayout.Voltages"/>.</summary>
    public Complex Volts(int row) => Layout.Voltages[row].Evaluate(Phasors);

    /// <summary>The current into a row of <see cref="ResultLayout.Flows"/>.</summary>
    public Complex Amps(int row) => Layout.Flows[row].Evaluate(Topology, Phasors);

    /// <summary>The power that an injection draws.</summary>
    public Complex LoadVa(int injection)
    {
        var network = Layout.Network;
        var phasor = network.InjectionPhasor(injection);
        var sum = Complex.Zero;
        foreach (var leg in network.Injections[injection].Legs)
        {
            sum += ResultLayout.Across(Phasors, leg.From, leg.To) * Complex.Conjugate(Phasors[phasor++]);
        }

        return sum;
    }
}
