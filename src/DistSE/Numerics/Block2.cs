using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace DistSE.Numerics;

/// <summary>The real matrix [A B; C D], acting on a complex number as on the pair (real, imaginary).</summary>
internal readonly record struct Block2(double A, double B, double C, double D)
{
    public Block2 Transposed
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(A, C, B, D);
    }

    public double Determinant => A * D - B * C;

    public Block2 Inverse
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new Block2(D, -B, -C, A) * (1 / Determinant);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block2 operator +(Block2 x, Block2 y) => new(x.A + y.A, x.B + y.B, x.C + y.C, x.D + y.D);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block2 operator *(Block2 x, double factor) => new(x.A * factor, x.B * factor, x.C * factor, x.D * factor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block2 operator *(Block2 x, Block2 y) =>
        new(x.A * y.A + x.B * y.C, x.A * y.B + x.B * y.D, x.C * y.A + x.D * y.C, x.C * y.B + x.D * y.D);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex operator *(Block2 x, Complex z) => new(x.A * z.Real + x.B * z.Imaginary, x.C * z.Real + x.D * z.Imaginary);

    /// <summary>The map z → linear · z + conjugate · conj(z).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block2 Of(Complex linear, Complex conjugate = default) => new(
        linear.Real + conjugate.Real, conjugate.Imaginary - linear.Imaginary, linear.Imaginary + conjugate.Imaginary, linear.Real - conjugate.Real);

    /// <summary>target += this · source, on the lanes of two <see cref="Pair"/>s.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddTo(Span<double> target, Span<double> source)
    {
        var to = Lanes.Vectors(target);
        var from = Lanes.Vectors(source)[..to.Length];
        Vector512<double> a = Vector512.Create(A), b = Vector512.Create(B), c = Vector512.Create(C), d = Vector512.Create(D);
        for (int re = 0, im = to.Length / 2; im < to.Length; re++, im++)
        {
            Vector512<double> x = from[re], y = from[im];
            to[re] = Vector512.MultiplyAddEstimate(a, x, Vector512.MultiplyAddEstimate(b, y, to[re]));
            to[im] = Vector512.MultiplyAddEstimate(c, x, Vector512.MultiplyAddEstimate(d, y, to[im]));
        }
    }

    /// <summary>pair = this · pair</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ApplyTo(Span<double> pair)
    {
        var lanes = Lanes.Vectors(pair);
        for (int re = 0, im = lanes.Length / 2; im < lanes.Length; re++, im++)
        {
            Vector512<double> x = lanes[re], y = lanes[im];
            (lanes[re], lanes[im]) = (A * x + B * y, C * x + D * y);
        }
    }

    /// <summary>Rows 2k and 2k + 1 of a matrix: the real and imaginary parts, or P and Q, of item k in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<double> Pair(Matrix matrix, int item) => matrix.Lanes(2 * item, count: 2);
}
