using System.Numerics.Tensors;

namespace DistSE.Numerics;

/// <summary>
/// Dense products. The target's shape sets the extent: an operand may be larger, and its leading part is used. Blocks of zeros cost nothing.
/// MathNet's managed product is some twenty times slower, and NuGet offers no native BLAS.
/// </summary>
internal static class Dense
{
    // Keeps the strip of B that a column of tiles shares within the first-level cache.
    private const int DepthBlock = 32 * Occupancy.Stretch;
    private const int MostStackedTiles = 256;

    /// <summary>target += factor · left · right, over the columns of left or the rows of right, whichever are fewer.</summary>
    public static void AddProduct(Matrix target, double factor, Matrix left, Matrix right, bool upperOnly = false)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(left.Rows, target.Rows);
        Sweep(target, factor, left, transposed: false, right, Math.Min(left.Columns, right.Rows), upperOnly);
    }

    /// <summary>target += factor · leftᵀ · right, over the rows of either, whichever are fewer.</summary>
    /// <param name="upperOnly">Skips the tiles below the diagonal, for a result that is known to be symmetric.</param>
    public static void AddTransposedProduct(Matrix target, double factor, Matrix left, Matrix right, bool upperOnly = false)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(left.Columns, target.Rows);
        Sweep(target, factor, left, transposed: true, right, Math.Min(left.Rows, right.Rows), upperOnly);
    }

    /// <summary>target = matrix · vector</summary>
    public static void Multiply(Span<double> target, Matrix matrix, ReadOnlySpan<double> vector)
    {
        for (var row = 0; row < matrix.Rows; row++)
        {
            target[row] = TensorPrimitives.Dot(matrix.Row(row), vector[..matrix.Columns]);
        }
    }

    /// <summary>target = matrixᵀ · vector</summary>
    public static void MultiplyTransposed(Span<double> target, Matrix matrix, ReadOnlySpan<double> vector)
    {
        target = target[..matrix.Columns];
        target.Clear();
        for (var row = 0; row < matrix.Rows; row++)
        {
            if (vector[row] != 0)
            {
                TensorPrimitives.MultiplyAddEstimate(matrix.Row(row), vector[row], target, target);
            }
        }
    }

    private static void Sweep(Matrix target, double factor, Matrix left, bool transposed, Matrix right, int depth, bool upperOnly)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(right.Columns, target.Columns);
        var tile = new Tile(factor, transposed ? 1 : left.Stride, transposed ? left.Stride : 1, right.Stride, target.Stride);
        var tileRows = Matrix.RoundUp(target.Rows, Matrix.TileRows) / Matrix.TileRows;
        var leftBits = tileRows <= MostStackedTiles ? stackalloc uint[tileRows] : new uint[tileRows];
        for (var first = 0; first < depth; first += DepthBlock)
        {
            var terms = Math.Min(DepthBlock, depth - first);
            for (var row = 0; row < target.Rows; row += Matrix.TileRows)
            {
                leftBits[row / Matrix.TileRows] = transposed ? Occupancy.Down(left, first, terms, row, Matrix.TileRows) : Occupancy.Along(left, row, first, terms);
            }

            for (var column = 0; column < target.Columns; column += Matrix.TileColumns)
            {
                var rightBits = Occupancy.Down(right, first, terms, column, Matrix.TileColumns);
                for (var row = 0; row < (upperOnly ? Math.Min(target.Rows, column + Matrix.TileColumns) : target.Rows); row += Matrix.TileRows)
                {
                    for (var bits = leftBits[row / Matrix.TileRows] & rightBits; bits != 0;)
                    {
                        var (skipped, count) = Occupancy.TakeRun(ref bits);
                        ref var a = ref transposed ? ref left[first + skipped, row] : ref left[row, first + skipped];
                        tile.Add(ref a, ref right[first + skipped, column], ref target[row, column], Math.Min(count, terms - skipped));
                    }
                }
            }
        }
    }
}
