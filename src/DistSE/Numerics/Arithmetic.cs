using System.Numerics;
using System.Runtime.CompilerServices;

namespace DistSE.Numerics;

/// <summary>For hot loops: <see cref="Math.Pow"/>, <see cref="Complex.Abs"/> and the product of a complex and a real number take many times as long.</summary>
internal static class Arithmetic
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Squared(this double value) => value * value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SquaredMagnitude(this Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Times(this Complex value, double factor) => new(value.Real * factor, value.Imaginary * factor);
}
