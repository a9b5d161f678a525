using DistSE.Estimation.Screening;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>S⁻¹ ν for the rows in use, with what it says of each row and each state. S = Uᵀ U.</summary>
internal sealed class InnovationWeights(Workspace workspace, InnovationCovariance innovation)
{
    private readonly Matrix _byRow = workspace.NewMatrix();
    private readonly Matrix _byState = workspace.NewMatrix();

    public Cholesky Factor { get; } = new(workspace.NewMatrix());

    /// <summary>U⁻ᵀ</summary>
    public Matrix Whitener { get; } = workspace.NewMatrix();

    /// <summary>U⁻ᵀ H, without the rows that are not used.</summary>
    public Matrix WhitenedJacobian { get; } = workspace.NewMatrix();

    /// <summary>ν, to be filled after <see cref="Reset"/>.</summary>
    public Span<double> Innovations => _byRow.Row(0);

    /// <summary>S⁻¹ ν</summary>
    public Span<double> Values => _byRow.Row(1);

    /// <summary>The diagonal of S⁻¹.</summary>
    public Span<double> RowInformation => _byRow.Row(2);

    /// <summary>Hᵀ S⁻¹ ν</summary>
    public Span<double> StateScores => _byState.Row(0);

    /// <summary>The diagonal of Hᵀ S⁻¹ H.</summary>
    public Span<double> StateInformation => _byState.Row(1);

    /// <summary>νᵀ S⁻¹ ν</summary>
    public double ChiSquare { get; private set; }

    public void Reset(int rowCount) => _byRow.Reset(3, rowCount);

    public bool TrySolve(List<Row> rows)
    {
        for (var row = 0; row < rows.Count; row++)
        {
            if (!rows[row].IsUsed)
            {
                innovation.Drop(row);
                Innovations[row] = 0;
            }
        }

        if (!Factor.TryFactor(innovation.Values))
        {
            return false;
        }

        Factor.Whitener(Whitener);
        Dense.AddProduct(WhitenedJacobian.Reset(rows.Count, innovation.Jacobian.Columns), 1, Whitener, innovation.Jacobian);
        Summarize(rows);
        return double.IsFinite(ChiSquare);
    }

    private void Summarize(List<Row> rows)
    {
        _byRow.Lanes(1, count: 2).Clear();
        _byState.Reset(2, WhitenedJacobian.Columns);
        ChiSquare = 0;
        for (var row = 0; row < rows.Count; row++)
        {
            var whitener = Whitener.Lanes(row)[..Matrix.RoundUp(row + 1, Matrix.TileColumns)];
            var whitened = Lanes.Dot(whitener, _byRow.Lanes(0));
            ChiSquare += whitened * whitened;
            Lanes.AddScaled(_byRow.Lanes(1)[..whitener.Length], whitened, whitener);
            Lanes.AddProduct(_byRow.Lanes(2)[..whitener.Length], 1, whitener, whitener);

            var slopes = WhitenedJacobian.Lanes(row);
            if (!rows[row].IsUsed)
            {
                slopes.Clear();
            }

            Lanes.AddScaled(_byState.Lanes(0), whitened, slopes);
            Lanes.AddProduct(_byState.Lanes(1), 1, slopes, slopes);
        }
    }
}
