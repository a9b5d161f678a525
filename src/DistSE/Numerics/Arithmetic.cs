using System.Numerics;
using System.Runtime.CompilerServices;

namespace DistSE.Numerics;

/// <summary>For hot loops: <see cref="Math.Pow"/> and <see cref="Complex.Abs"/> take many times as long.</summary>
internal static class Arithmetic
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Squared(this double value) => value * value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SquaredMagnitude(this Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;
}
