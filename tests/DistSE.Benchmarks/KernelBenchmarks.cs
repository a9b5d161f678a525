using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using BenchmarkDotNet.Attributes;
using DistSE.Numerics;

namespace DistSE.Benchmarks;

/// <summary>The dense product under the analysis, beside the core's peak. Each does 32 million operations a call.</summary>
[SimpleJob(warmupCount: 2, iterationCount: 7)]
public class KernelBenchmarks
{
    private const int Side = 200;
    private const int Depth = 400;
    private const int Sums = 10;

    private readonly Matrix _left = new(Side, Depth);
    private readonly Matrix _right = new(Depth, Side);
    private readonly Matrix _product = new(Side, Side);

    /// <summary>Zeros would be skipped.</summary>
    [GlobalSetup]
    public void Fill()
    {
        var random = new RandomStream(1);
        random.Fill(_left.Padded);
        random.Fill(_right.Padded);
    }

    [Benchmark]
    public void Product() => Dense.AddProduct(_product, 1, _left, _right);

    [Benchmark(Baseline = true)]
    public double Peak() => Vector512.IsHardwareAccelerated ? WidePeak(Vector512.Create(_left[0, 0])) : PortablePeak(Vector.Create(_left[0, 0]));

    /// <summary>Multiply-adds that touch no memory, with enough sums to hide their latency.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double PortablePeak(Vector<double> x)
    {
        Vector<double> a = x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x, g = f + x, h = g + x, i = h + x, j = i + x;
        for (var left = Side * Side * Depth / (Sums * Vector<double>.Count); left > 0; left--)
        {
            (a, b, c, d, e, f, g, h, i, j) = (Add(x, a), Add(x, b), Add(x, c), Add(x, d), Add(x, e), Add(x, f), Add(x, g), Add(x, h), Add(x, i), Add(x, j));
        }

        return Vector.Sum(a + b + c + d + e + f + g + h + i + j);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double WidePeak(Vector512<double> x)
    {
        Vector512<double> a = x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x, g = f + x, h = g + x, i = h + x, j = i + x;
        for (var left = Side * Side * Depth / (Sums * Vector512<double>.Count); left > 0; left--)
        {
            (a, b, c, d, e, f, g, h, i, j) = (Add(x, a), Add(x, b), Add(x, c), Add(x, d), Add(x, e), Add(x, f), Add(x, g), Add(x, h), Add(x, i), Add(x, j));
        }

        return Vector512.Sum(a + b + c + d + e + f + g + h + i + j);
    }

    private static Vector<double> Add(Vector<double> x, Vector<double> sum) => Vector.MultiplyAddEstimate(x, x, sum);

    private static Vector512<double> Add(Vector512<double> x, Vector512<double> sum) => Vector512.MultiplyAddEstimate(x, x, sum);
}
