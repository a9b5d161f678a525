using System.Numerics;
using System.Runtime.Intrinsics;

namespace DistSE.Numerics;

/// <summary>
/// Which stretches of a product's sum can add anything, as one bit for each <see cref="Stretch"/> terms. Factors are
/// triangular and a meter on one load sees no other, so much of a dense operand is often zero.
/// </summary>
internal static class Occupancy
{
    public const int Stretch = Matrix.TileRows;

    /// <summary>For a sum that runs down some columns.</summary>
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
    public static (int First, int Count) TakeRun(ref uint bits)
    {
        var first = BitOperations.TrailingZeroCount(bits);
        var count = BitOperations.TrailingZeroCount(~(bits >> first));
        bits &= unchecked(bits + (1u << first));
        return (first * Stretch, count * Stretch);
    }

    private static bool IsZero(Matrix matrix, int firstRow, int firstColumn, int columns)
    {
        for (var row = firstRow; row < firstRow + Stretch; row++)
        {
            foreach (ref var vector in Lanes.Vectors(matrix.Lanes(row).Slice(firstColumn, columns)))
            {
                if (vector != Vector512<double>.Zero)
                {
                    return false;
                }
            }
        }

        return true;
    }
}
