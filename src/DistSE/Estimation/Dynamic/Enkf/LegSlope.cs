using System.Numerics;
using DistSE.Grid;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>How a leg's current J = conj(S / U) follows its voltage U and its nominal power.</summary>
/// <param name="ByPower">Takes (dP, dQ) to dJ.</param>
/// <param name="Factors">The drawn P and Q for each unit of nominal P and Q.</param>
internal readonly record struct LegSlope(Block2 ByVoltage, Block2 ByPower, (double Active, double Reactive) Factors)
{
    // Below this every load acts as an impedance, so that a wild state still has a solution.
    private const double CollapsePu = 0.5;
    private const double ProbePu = 1e-6;
    private const double SteepestSlope = 8;

    public static Complex Amps(VoltageResponse response, double baseVolts, Complex va, Complex volts)
    {
        var squared = volts.SquaredMagnitude();
        if (squared == 0)
        {
            return Complex.Zero;
        }

        var (active, reactive) = Respond(response, Math.Sqrt(squared) / baseVolts);
        return new Complex(va.Real * active, -va.Imaginary * reactive) * volts.Times(1 / squared);
    }

    public static LegSlope At(VoltageResponse response, double baseVolts, Complex va, Complex volts)
    {
        var squared = volts.SquaredMagnitude();
        if (squared == 0)
        {
            return default;
        }

        var magnitude = Math.Sqrt(squared);
        var (active, reactive) = Respond(response, magnitude / baseVolts);
        var probe = Respond(response, magnitude / baseVolts + ProbePu);

        // Some load models jump at the edge of their band; the clamp keeps a probe across it harmless.
        var conjugateVaPerVolt = new Complex(
            va.Real * Math.Clamp((probe.Active - active) / ProbePu, -SteepestSlope, SteepestSlope),
            -va.Imaginary * Math.Clamp((probe.Reactive - reactive) / ProbePu, -SteepestSlope, SteepestSlope)).Times(1 / baseVolts);
        var overConjugate = volts.Times(1 / squared);
        var linear = conjugateVaPerVolt.Times(0.5 / magnitude);
        var amps = new Complex(va.Real * active, -va.Imaginary * reactive) * overConjugate;
        var byPower = new Block2(active * overConjugate.Real, reactive * overConjugate.Imaginary, active * overConjugate.Imaginary, -reactive * overConjugate.Real);
        return new LegSlope(Block2.Of(linear, (linear * volts - amps) * overConjugate), byPower, (active, reactive));
    }

    private static (double Active, double Reactive) Respond(VoltageResponse response, double voltagePu)
    {
        var (active, reactive) = response.Factors(Math.Max(voltagePu, CollapsePu));
        var fade = voltagePu < CollapsePu ? voltagePu * voltagePu / (CollapsePu * CollapsePu) : 1;
        return (active * fade, reactive * fade);
    }
}
