using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace DistSE.Estimation.Static;

/// <summary>Arrays of phasors as vectors of twice as many reals.</summary>
internal static class PhasorArrays
{
    public static Span<double> Reals(Span<Complex> values) => MemoryMarshal.Cast<Complex, double>(values);

    public static double Dot(Complex[] first, Complex[] second) => TensorPrimitives.Dot<double>(Reals(first), Reals(second));

    /// <summary>Adds a multiple of a step to the phasors.</summary>
    public static void Add(Complex[] phasors, Complex[] step, double factor) => AddScaled(step, factor, phasors, phasors);

    /// <summary><c>sum = scaled · factor + other</c>, where the sum may be either of the two.</summary>
    public static void AddScaled(Complex[] scaled, double factor, Complex[] other, Complex[] sum) =>
        TensorPrimitives.MultiplyAdd(Reals(scaled), factor, Reals(other), Reals(sum));
}
