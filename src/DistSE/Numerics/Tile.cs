using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace DistSE.Numerics;

/// <summary>The kernel under every dense operation: one tile of C += factor · A · B, held in registers. It checks no bounds.</summary>
/// <param name="rowStep">The distance in A from one row to the next.</param>
/// <param name="depthStep">The distance in A from one term of the sum to the next.</param>
internal readonly struct Tile(double factor, nint rowStep, nint depthStep, nint bStride, nint cStride)
{
    private const int PortableRows = 4;

    public void Add(ref double a, ref double b, ref double c, int depth)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            AddWide(ref a, ref b, ref c, depth);
            return;
        }

        // With half the registers at half the width, the tile is done in parts.
        for (var row = 0; row < Matrix.TileRows; row += PortableRows)
        {
            for (var column = 0; column < Matrix.TileColumns; column += 2 * Vector<double>.Count)
            {
                AddPortable(ref Unsafe.Add(ref a, row * rowStep), ref Unsafe.Add(ref b, column), ref Unsafe.Add(ref c, row * cStride + column), depth);
            }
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
    private void AddPortable(ref double a, ref double b, ref double c, int depth)
    {
        Vector<double> left0 = default, right0 = default;
        Vector<double> left1 = default, right1 = default;
        Vector<double> left2 = default, right2 = default;
        Vector<double> left3 = default, right3 = default;
        for (; depth > 0; depth--, a = ref Unsafe.Add(ref a, depthStep), b = ref Unsafe.Add(ref b, bStride))
        {
            Vector<double> left = Vector.LoadUnsafe(ref b), right = Vector.LoadUnsafe(ref b, (nuint)Vector<double>.Count);
            Accumulate(a, left, right, ref left0, ref right0);
            Accumulate(Unsafe.Add(ref a, rowStep), left, right, ref left1, ref right1);
            Accumulate(Unsafe.Add(ref a, 2 * rowStep), left, right, ref left2, ref right2);
            Accumulate(Unsafe.Add(ref a, 3 * rowStep), left, right, ref left3, ref right3);
        }

        Store(factor, left0, right0, ref c);
        Store(factor, left1, right1, ref Unsafe.Add(ref c, cStride));
        Store(factor, left2, right2, ref Unsafe.Add(ref c, 2 * cStride));
        Store(factor, left3, right3, ref Unsafe.Add(ref c, 3 * cStride));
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
    private static void Accumulate(double a, Vector<double> left, Vector<double> right, ref Vector<double> leftSum, ref Vector<double> rightSum)
    {
        var spread = Vector.Create(a);
        leftSum = Vector.MultiplyAddEstimate(spread, left, leftSum);
        rightSum = Vector.MultiplyAddEstimate(spread, right, rightSum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double scale, Vector<double> left, Vector<double> right, ref double c)
    {
        var half = (nuint)Vector<double>.Count;
        (Vector.LoadUnsafe(ref c) + scale * left).StoreUnsafe(ref c);
        (Vector.LoadUnsafe(ref c, half) + scale * right).StoreUnsafe(ref c, half);
    }
}
