using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace DistSE.Numerics;

/// <summary>The kernel under every dense operation: one tile of C += factor · A · B, held in registers. It checks no bounds.</summary>
/// <param name="rowStep">The distance in A from one row to the next.</param>
/// <param name="depthStep">The distance in A from one term of the sum to the next.</param>
internal readonly struct Tile(double factor, nint rowStep, nint depthStep, nint bStride, nint cStride)
{
    public void Add(ref double a, ref double b, ref double c, int depth)
    {
        if (Vector512.IsHardwareAccelerated || 4 * Vector<double>.Count > Matrix.TileColumns)
        {
            AddWide(ref a, ref b, ref c, depth);
            return;
        }

        // With half the registers at half the width, the tile is done in parts. Twelve sums hide the latency of two multipliers, and eight do not.
        for (var column = 0; column < Matrix.TileColumns; column += 4 * Vector<double>.Count)
        {
            ref double from = ref Unsafe.Add(ref b, column), to = ref Unsafe.Add(ref c, column);
            AddPortable<ThreeRows>(ref a, ref from, ref to, depth);
            AddPortable<ThreeRows>(ref Unsafe.Add(ref a, 3 * rowStep), ref from, ref Unsafe.Add(ref to, 3 * cStride), depth);
            AddPortable<TwoRows>(ref Unsafe.Add(ref a, 6 * rowStep), ref from, ref Unsafe.Add(ref to, 6 * cStride), depth);
        }
    }

    /// <summary>C = A⁻¹ · C, for a lower triangular A of at most a tile's rows.</summary>
    public void Solve(ref double a, ReadOnlySpan<double> inverseDiagonal, ref double c)
    {
        var half = (nuint)Vector512<double>.Count;
        for (var row = 0; row < inverseDiagonal.Length; row++, a = ref Unsafe.Add(ref a, rowStep))
        {
            Vector512<double> leftSum = default, rightSum = default;
            ref double term = ref a, lanes = ref c;
            for (var earlier = 0; earlier < row; earlier++, term = ref Unsafe.Add(ref term, depthStep), lanes = ref Unsafe.Add(ref lanes, cStride))
            {
                Accumulate(term, Vector512.LoadUnsafe(ref lanes), Vector512.LoadUnsafe(ref lanes, half), ref leftSum, ref rightSum);
            }

            ((Vector512.LoadUnsafe(ref lanes) - leftSum) * inverseDiagonal[row]).StoreUnsafe(ref lanes);
            ((Vector512.LoadUnsafe(ref lanes, half) - rightSum) * inverseDiagonal[row]).StoreUnsafe(ref lanes, half);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddWide(ref double a, ref double b, ref double c, int depth)
    {
        Vector512<double> left0 = default, right0 = default;
        Vector512<double> left1 = default, right1 = default;
        Vector512<double> left2 = default, right2 = default;
        Vector512<double> left3 = default, right3 = default;
        Vector512<double> left4 = default, right4 = default;
        Vector512<double> left5 = default, right5 = default;
        Vector512<double> left6 = default, right6 = default;
        Vector512<double> left7 = default, right7 = default;
        for (; depth > 0; depth--, a = ref Unsafe.Add(ref a, depthStep), b = ref Unsafe.Add(ref b, bStride))
        {
            Vector512<double> left = Vector512.LoadUnsafe(ref b), right = Vector512.LoadUnsafe(ref b, (nuint)Vector512<double>.Count);
            Accumulate(a, left, right, ref left0, ref right0);
            Accumulate(Unsafe.Add(ref a, rowStep), left, right, ref left1, ref right1);
            Accumulate(Unsafe.Add(ref a, 2 * rowStep), left, right, ref left2, ref right2);
            Accumulate(Unsafe.Add(ref a, 3 * rowStep), left, right, ref left3, ref right3);
            Accumulate(Unsafe.Add(ref a, 4 * rowStep), left, right, ref left4, ref right4);
            Accumulate(Unsafe.Add(ref a, 5 * rowStep), left, right, ref left5, ref right5);
            Accumulate(Unsafe.Add(ref a, 6 * rowStep), left, right, ref left6, ref right6);
            Accumulate(Unsafe.Add(ref a, 7 * rowStep), left, right, ref left7, ref right7);
        }

        Store(factor, left0, right0, ref c);
        Store(factor, left1, right1, ref Unsafe.Add(ref c, cStride));
        Store(factor, left2, right2, ref Unsafe.Add(ref c, 2 * cStride));
        Store(factor, left3, right3, ref Unsafe.Add(ref c, 3 * cStride));
        Store(factor, left4, right4, ref Unsafe.Add(ref c, 4 * cStride));
        Store(factor, left5, right5, ref Unsafe.Add(ref c, 5 * cStride));
        Store(factor, left6, right6, ref Unsafe.Add(ref c, 6 * cStride));
        Store(factor, left7, right7, ref Unsafe.Add(ref c, 7 * cStride));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPortable<TRows>(ref double a, ref double b, ref double c, int depth)
        where TRows : struct
    {
        var (across, along, down, width) = (rowStep, depthStep, bStride, (nuint)Vector<double>.Count);
        Vector<double> top0 = default, top1 = default, top2 = default, top3 = default;
        Vector<double> middle0 = default, middle1 = default, middle2 = default, middle3 = default;
        Vector<double> bottom0 = default, bottom1 = default, bottom2 = default, bottom3 = default;
        for (; depth > 0; depth--, a = ref Unsafe.Add(ref a, along), b = ref Unsafe.Add(ref b, down))
        {
            Vector<double> top = Vector.Create(a), middle = Vector.Create(Unsafe.Add(ref a, across));
            var bottom = typeof(TRows) == typeof(ThreeRows) ? Vector.Create(Unsafe.Add(ref a, 2 * across)) : default;
            Accumulate<TRows>(Vector.LoadUnsafe(ref b), top, middle, bottom, ref top0, ref middle0, ref bottom0);
            Accumulate<TRows>(Vector.LoadUnsafe(ref b, width), top, middle, bottom, ref top1, ref middle1, ref bottom1);
            Accumulate<TRows>(Vector.LoadUnsafe(ref b, 2 * width), top, middle, bottom, ref top2, ref middle2, ref bottom2);
            Accumulate<TRows>(Vector.LoadUnsafe(ref b, 3 * width), top, middle, bottom, ref top3, ref middle3, ref bottom3);
        }

        var scale = Vector.Create(factor);
        Store(scale, top0, top1, top2, top3, ref c);
        Store(scale, middle0, middle1, middle2, middle3, ref Unsafe.Add(ref c, cStride));
        if (typeof(TRows) == typeof(ThreeRows))
        {
            Store(scale, bottom0, bottom1, bottom2, bottom3, ref Unsafe.Add(ref c, 2 * cStride));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(double a, Vector512<double> left, Vector512<double> right, ref Vector512<double> leftSum, ref Vector512<double> rightSum)
    {
        var spread = Vector512.Create(a);
        leftSum = Vector512.MultiplyAddEstimate(spread, left, leftSum);
        rightSum = Vector512.MultiplyAddEstimate(spread, right, rightSum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double scale, Vector512<double> left, Vector512<double> right, ref double c)
    {
        var half = (nuint)Vector512<double>.Count;
        (Vector512.LoadUnsafe(ref c) + scale * left).StoreUnsafe(ref c);
        (Vector512.LoadUnsafe(ref c, half) + scale * right).StoreUnsafe(ref c, half);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate<TRows>(
        Vector<double> b, Vector<double> top, Vector<double> middle, Vector<double> bottom, ref Vector<double> topSum, ref Vector<double> middleSum, ref Vector<double> bottomSum)
    {
        topSum = Vector.MultiplyAddEstimate(top, b, topSum);
        middleSum = Vector.MultiplyAddEstimate(middle, b, middleSum);
        if (typeof(TRows) == typeof(ThreeRows))
        {
            bottomSum = Vector.MultiplyAddEstimate(bottom, b, bottomSum);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<double> scale, Vector<double> first, Vector<double> second, Vector<double> third, Vector<double> fourth, ref double c)
    {
        var width = (nuint)Vector<double>.Count;
        (Vector.LoadUnsafe(ref c) + scale * first).StoreUnsafe(ref c);
        (Vector.LoadUnsafe(ref c, width) + scale * second).StoreUnsafe(ref c, width);
        (Vector.LoadUnsafe(ref c, 2 * width) + scale * third).StoreUnsafe(ref c, 2 * width);
        (Vector.LoadUnsafe(ref c, 3 * width) + scale * fourth).StoreUnsafe(ref c, 3 * width);
    }

    private struct TwoRows;

    private struct ThreeRows;
}
