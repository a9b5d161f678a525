using DistSE.Numerics;

namespace DistSE.Estimation.Screening;

/// <summary>
/// Fits many changes to a surprise, each at every instant at which it may have happened. Rows are in order of time, so a
/// change within the window is a direction that is zero in the rows before some cut.
/// </summary>
internal sealed class CutFits(Workspace workspace, Surprise surprise)
{
    // Readings closer than this share of a window count as simultaneous, so that a cut cannot single out one of a scan.
    private const double SmallestLagGap = 0.05;

    private readonly Matrix _triangle = workspace.NewMatrix();
    private readonly Matrix _partial = workspace.NewMatrix();

    // A row for each cut, a column for each direction.
    private readonly Matrix _startInformation = workspace.NewMatrix();
    private readonly Matrix _information = workspace.NewMatrix();
    private readonly Matrix _scales = workspace.NewMatrix();
    private readonly Matrix _sums = workspace.NewMatrix();
    private readonly List<int> _cuts = [];
    private readonly List<double[]> _allowedFor = [];

    /// <summary>For each row and change, the reading's change for a size of 1. Fill it, then call <see cref="Load"/>.</summary>
    public Matrix Directions { get; } = workspace.NewMatrix();

    public void Load(List<Row> rows)
    {
        _cuts.Clear();
        for (var row = rows.Count - 1; row >= 0; row--)
        {
            if (row == 0 || (rows[row - 1].Recalled is not null ? rows[row].Recalled is null : rows[row - 1].Lag - rows[row].Lag >= SmallestLagGap))
            {
                _cuts.Add(row);
            }
        }

        // With the diagonal halved, twice this triangle's form on the rows from a cut on is that of the whole precision.
        _triangle.CopyFrom(surprise.Precision);
        for (var row = 0; row < rows.Count; row++)
        {
            _triangle.Row(row)[..row].Clear();
            _triangle[row, row] /= 2;
        }

        Dense.AddProduct(_partial.Reset(rows.Count, Directions.Columns), 2, _triangle, Directions);
        SumFromCuts(_startInformation, (sum, row) => Lanes.AddProduct(sum, 1, Directions.Lanes(row), _partial.Lanes(row)));
        SumFromCuts(_scales, (sum, row) => Lanes.AddProduct(sum, surprise.Precision[row, row], Directions.Lanes(row), Directions.Lanes(row)));
        Restart();
    }

    /// <summary>Fits what is left of the surprise, latest cut first.</summary>
    /// <param name="visit">Gets the cut, the column, the chi-square explained and the size, of each fit above the least chi-square.</param>
    public void Fit(double leastChiSquare, Action<int, int, double, double> visit)
    {
        AllowForWhatIsTakenOut();
        Project(surprise.Weights);
        for (var cut = 0; cut < _cuts.Count; cut++)
        {
            Span<double> scores = _sums.Row(cut), information = _information.Row(cut);
            for (var column = 0; column < scores.Length; column++)
            {
                if (scores[column] * scores[column] > leastChiSquare * information[column]
                    && Surprise.Fit(scores[column], information[column], _scales[cut, column]) is { ChiSquare: > 0 } fit)
                {
                    visit(_cuts[cut], column, fit.ChiSquare, fit.Size);
                }
            }
        }
    }

    private void Restart()
    {
        _information.CopyFrom(_startInformation);
        _allowedFor.Clear();
    }

    private void AllowForWhatIsTakenOut()
    {
        if (_allowedFor.Count > 0 && (surprise.TakenOut.Count < _allowedFor.Count || surprise.TakenOut[0] != _allowedFor[0]))
        {
            Restart();
        }

        while (_allowedFor.Count < surprise.TakenOut.Count)
        {
            _allowedFor.Add(surprise.TakenOut[_allowedFor.Count]);
            Project(_allowedFor[^1]);
            Lanes.AddProduct(_information.Lanes(0, _cuts.Count), -1, _sums.Lanes(0, _cuts.Count), _sums.Lanes(0, _cuts.Count));
        }
    }

    private void Project(double[] vector) => SumFromCuts(_sums, (sum, row) => Lanes.AddScaled(sum, vector[row], Directions.Lanes(row)));

    private void SumFromCuts(Matrix sums, Action<Span<double>, int> addRow)
    {
        sums.Reset(_cuts.Count, Directions.Columns);
        for (int cut = 0, row = Directions.Rows - 1; cut < _cuts.Count; cut++)
        {
            sums.Lanes(Math.Max(0, cut - 1)).CopyTo(sums.Lanes(cut));
            for (; row >= _cuts[cut]; row--)
            {
                addRow(sums.Lanes(cut), row);
            }
        }
    }
}
