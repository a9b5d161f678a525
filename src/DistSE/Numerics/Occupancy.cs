using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace DistSE.Numerics;

/// <summary>
/// Which stretches of a product's sum can add anything, as one bit for each <see cref="Stretch"/> terms. Factors are
/// triangular and a meter on one load sees no other, so much of a dense operand is often zero.
/// </summary>
internal static class Occupancy
{
    public const int Stretch = Matrix.TileRows;

    /// <summary>For a sum that runs down the columns of half a tile or a whole one.</summary>
    public static uint Down(Matrix matrix, int firstRow, int rows, int firstColumn, int columns)
    {
        var bits = 0u;
        for (var bit = 0; bit * Stretch < rows; bit++)
        {
            bits |= IsZero(matrix, firstRow + bit * Stretch, firstColumn, columns) ? 0 : 1u << bit;
        }

        return bits;
    }

    /// <summary>For a sum that runs along the rows of one tile.</summary>
    public static uint Along(Matrix matrix, int firstRow, int firstColumn, int columns)
    {
        var bits = 0u;
        for (var bit = 0; bit * Stretch < columns; bit++)
        {
            bits |= IsZero(matrix, firstRow, firstColumn + bit * Stretch, Stretch) ? 0 : 1u << bit;
        }

        return bits;
    }

    /// <summary>Clears the lowest run of set bits, and gives the terms that it stands for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int First, int Count) TakeRun(ref uint bits)
    {
        var first = BitOperations.TrailingZeroCount(bits);
        var count = BitOperations.TrailingZeroCount(~(bits >> first));
        bits &= unchecked(bits + (1u << first));
        return (first * Stretch, count * Stretch);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsZero(Matrix matrix, int firstRow, int firstColumn, int columns)
    {
        ref var corner = ref matrix[firstRow, firstColumn];
        if (corner != 0)
        {
            return false;
        }

        var (any, stride) = (Vector512<double>.Zero, (nuint)matrix.Stride);
        for (nuint row = 0; row < Stretch; row++)
        {
            any |= Vector512.LoadUnsafe(ref corner, row * stride) | Vector512.LoadUnsafe(ref corner, row * stride + (nuint)(columns - Stretch));
        }

        return any == Vector512<double>.Zero;
    }
}
