using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace DistSE.Numerics;

/// <summary>
/// Arithmetic on padded matrix rows, whose columns are the SIMD lanes. These rows are short, and the library's
/// general routines spend longer on their edge cases than on the work. .NET splits the vectors where 512 bits are lacking.
/// </summary>
internal static class Lanes
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector512<double>> Vectors(Span<double> lanes) => MemoryMarshal.Cast<double, Vector512<double>>(lanes);

    /// <summary>target += factor · source</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double factor, Span<double> source)
    {
        var to = Vectors(target);
        var from = Vectors(source)[..to.Length];
        var scale = Vector512.Create(factor);
        for (var k = 0; k < to.Length; k++)
        {
            to[k] = Vector512.MultiplyAddEstimate(scale, from[k], to[k]);
        }
    }

    /// <summary>target = firstFactor · first + secondFactor · second; the target may be either.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Combine(Span<double> target, double firstFactor, Span<double> first, double secondFactor, Span<double> second)
    {
        var to = Vectors(target);
        var a = Vectors(first)[..to.Length];
        var b = Vectors(second)[..to.Length];
        for (var k = 0; k < to.Length; k++)
        {
            to[k] = Vector512.MultiplyAddEstimate(Vector512.Create(firstFactor), a[k], secondFactor * b[k]);
        }
    }

    /// <summary>target += factor · first · second, lane by lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProduct(Span<double> target, double factor, Span<double> first, Span<double> second)
    {
        var to = Vectors(target);
        var a = Vectors(first)[..to.Length];
        var b = Vectors(second)[..to.Length];
        for (var k = 0; k < to.Length; k++)
        {
            to[k] = Vector512.MultiplyAddEstimate(factor * a[k], b[k], to[k]);
        }
    }

    /// <summary>target = target · kept + first · second, lane by lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CombineProducts(Span<double> target, Span<double> kept, Span<double> first, Span<double> second)
    {
        var to = Vectors(target);
        var keep = Vectors(kept)[..to.Length];
        var a = Vectors(first)[..to.Length];
        var b = Vectors(second)[..to.Length];
        for (var k = 0; k < to.Length; k++)
        {
            to[k] = Vector512.MultiplyAddEstimate(a[k], b[k], to[k] * keep[k]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Clear(Span<double> target)
    {
        foreach (ref var vector in Vectors(target))
        {
            vector = default;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Scale(Span<double> target, double factor)
    {
        foreach (ref var vector in Vectors(target))
        {
            vector *= factor;
        }
    }

    /// <summary>Clears each lane whose size, times a factor, is below that lane's limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void ClearBelow(Span<double> target, double factor, Span<double> limits)
    {
        var to = Vectors(target);
        var below = Vectors(limits)[..to.Length];
        for (var k = 0; k < to.Length; k++)
        {
            to[k] = Vector512.AndNot(to[k], Vector512.LessThan(factor * Vector512.Abs(to[k]), below[k]));
        }
    }

    /// <summary>The sum of first · second over the lanes of the first, padding included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(Span<double> first, Span<double> second)
    {
        var a = Vectors(first);
        var b = Vectors(second)[..a.Length];
        var sum = Vector512<double>.Zero;
        for (var k = 0; k < a.Length; k++)
        {
            sum = Vector512.MultiplyAddEstimate(a[k], b[k], sum);
        }

        return Vector512.Sum(sum);
    }

    /// <summary>The mean of first · second over the lanes, all of which must be in use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double MeanProduct(Span<double> first, Span<double> second) => Dot(first, second) / first.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double MeanSquare(Span<double> lanes) => MeanProduct(lanes, lanes);

    /// <summary>Of a <see cref="Block2.Pair"/> times a complex factor, the mean squares of the real and the imaginary parts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Real, double Imaginary) MeanSquares(Span<double> pair, Complex factor)
    {
        var lanes = Vectors(pair);
        Vector512<double> real = default, imaginary = default;
        for (int re = 0, im = lanes.Length / 2; im < lanes.Length; re++, im++)
        {
            Vector512<double> x = factor.Real * lanes[re] - factor.Imaginary * lanes[im], y = factor.Imaginary * lanes[re] + factor.Real * lanes[im];
            (real, imaginary) = (Vector512.MultiplyAddEstimate(x, x, real), Vector512.MultiplyAddEstimate(y, y, imaginary));
        }

        var perLane = 2.0 / pair.Length;
        return (Vector512.Sum(real) * perLane, Vector512.Sum(imaginary) * perLane);
    }
}
