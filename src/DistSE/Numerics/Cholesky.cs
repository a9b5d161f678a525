namespace DistSE.Numerics;

/// <summary>S = Uᵀ U for a dense symmetric matrix, with the whitening U⁻ᵀ that follows from it.</summary>
internal sealed class Cholesky(Matrix? storage = null)
{
    // A pivot this far below its diagonal entry is rounding error.
    private const double SmallestPivotFraction = 1e-14;

    private double[] _inversePivots = [];

    /// <summary>U, until the next factorisation.</summary>
    public Matrix Upper { get; } = storage ?? new Matrix();

    /// <summary>Reads the upper triangle. Returns false where the matrix is not positive definite.</summary>
    public bool TryFactor(Matrix symmetric)
    {
        Upper.CopyFrom(symmetric);
        _inversePivots = _inversePivots.Length < Upper.Rows ? new double[Upper.Rows] : _inversePivots;
        for (var first = 0; first < Upper.Rows; first += Matrix.TileRows)
        {
            var diagonal = first / Matrix.TileColumns * Matrix.TileColumns;
            SubtractEarlierTiles(Upper, 0, first, diagonal);
            if (!TryFactorTile(symmetric, first, diagonal))
            {
                return false;
            }

            for (var column = diagonal + Matrix.TileColumns; column < Upper.Columns; column += Matrix.TileColumns)
            {
                SubtractEarlierTiles(Upper, 0, first, column);
                SolveTile(Upper, first, column);
            }
        }

        return true;
    }

    /// <summary>A row's variance, given the rows before it. Their product is the determinant.</summary>
    public double Pivot(int row) => Upper[row, row] * Upper[row, row];

    /// <summary>Replaces B by U⁻ᵀ B, so that Bᵀ S⁻¹ B is the result's product with itself.</summary>
    public void Whiten(Matrix columns) => Substitute(columns, isLower: false);

    /// <summary>Writes U⁻ᵀ, which is lower triangular: S⁻¹ is its transpose times itself.</summary>
    public void Whitener(Matrix target)
    {
        target.Reset(Upper.Rows, Upper.Rows);
        for (var row = 0; row < target.Rows; row++)
        {
            target[row, row] = 1;
        }

        Substitute(target, isLower: true);
    }

    /// <summary>One strip of columns at a time, which then stays in the first-level cache.</summary>
    private void Substitute(Matrix columns, bool isLower)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(columns.Rows, Upper.Rows);
        for (var column = 0; column < columns.Columns; column += Matrix.TileColumns)
        {
            var top = isLower ? column : 0;
            for (var first = top; first < columns.Rows; first += Matrix.TileRows)
            {
                SubtractEarlierTiles(columns, top, first, column);
                SolveTile(columns, first, column);
            }
        }
    }

    /// <summary>Factors the tile on the diagonal, whose earlier tiles have been subtracted.</summary>
    private bool TryFactorTile(Matrix symmetric, int first, int column)
    {
        for (var row = first; row < Math.Min(first + Matrix.TileRows, Upper.Rows); row++)
        {
            var lanes = Upper.Lanes(row).Slice(column, Matrix.TileColumns);
            for (var earlier = first; earlier < row; earlier++)
            {
                Lanes.AddScaled(lanes, -Upper[earlier, row], Upper.Lanes(earlier)[column..]);
            }

            var pivot = Upper[row, row];
            if (!(pivot > SmallestPivotFraction * symmetric[row, row] && double.IsFinite(pivot)))
            {
                return false;
            }

            Lanes.Scale(lanes, _inversePivots[row] = 1 / Math.Sqrt(pivot));
            Upper.Lanes(row)[..row].Clear();
        }

        return true;
    }

    private void SubtractEarlierTiles(Matrix target, int top, int first, int column)
    {
        if (top < first)
        {
            new Tile(-1, 1, Upper.Stride, target.Stride, target.Stride).Add(ref Upper[top, first], ref target[top, column], ref target[first, column], first - top);
        }
    }

    private void SolveTile(Matrix target, int first, int column) => new Tile(1, 1, Upper.Stride, target.Stride, target.Stride)
        .Solve(ref Upper[first, first], _inversePivots.AsSpan(first, Math.Min(Matrix.TileRows, Upper.Rows - first)), ref target[first, column]);
}
