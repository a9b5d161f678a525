using DistSE.Estimation.Screening;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>Hᵀ: how each row follows each state, from one transposed solve with the rows as lanes.</summary>
internal sealed class Sensitivity(Workspace workspace, StateLayout layout, Linearization linearization, ReadingModel readings, TypicalValues typicals)
{
    // The split within a group errs by more than its fast part, and errs alike for several windows.
    private const double UnseenSplitFactor = 6;

    // A group whose whole load moves a reading by less than this is left out of that row, and the products skip it.
    private const double NegligibleSigmas = 1e-3;

    private readonly SparseLanes _nodeGradients = linearization.NewNodeLanes(workspace);
    private readonly Matrix _byParameter = workspace.NewMatrix();
    private readonly Matrix _remainder = workspace.NewMatrix();

    /// <summary>A row for each power, a column for each reading.</summary>
    public Matrix ByPower { get; } = workspace.NewMatrix();

    /// <summary>A row for each of the groups' seen states, a column for each reading.</summary>
    public Matrix Grouped { get; } = workspace.NewMatrix();

    /// <summary>The variance that a reading takes from how the groups' sums are split.</summary>
    public double SplitVariance(int row) => Math.Max(0, _remainder[0, row]);

    public void Compute(List<Row> rows)
    {
        _nodeGradients.Reset(rows.Count);
        ByPower.Reset(layout.PowerCount, rows.Count);
        _byParameter.Reset(layout.Rotation + 1, rows.Count);
        for (var lane = 0; lane < rows.Count; lane++)
        {
            var gradient = readings.Gradient(rows[lane]);
            foreach (var (node, weight) in gradient.Nodes)
            {
                _nodeGradients.Real(node)[lane] += weight.Real;
                _nodeGradients.Imaginary(node)[lane] -= weight.Imaginary;
            }

            foreach (var (power, slope) in gradient.Powers)
            {
                ByPower[power, lane] += slope;
            }

            foreach (var (parameter, slope) in gradient.Parameters)
            {
                _byParameter[parameter, lane] += slope;
            }

            _byParameter[layout.Rotation, lane] = readings.RotationSlope(rows[lane]);
        }

        linearization.PullBack(_nodeGradients, ByPower, _byParameter);
    }

    public void Group(List<Row> rows, LoadGroups groups, ProcessModel process)
    {
        Grouped.Reset(groups.SeenCount, ByPower.Columns);
        _remainder.Reset(2, ByPower.Columns);
        Span<double> remainder = _remainder.Lanes(0), negligible = _remainder.Lanes(1);
        for (var lane = 0; lane < rows.Count; lane++)
        {
            negligible[lane] = NegligibleSigmas * Math.Sqrt(rows[lane].Variance);
        }

        for (var state = 0; state < groups.PowerCount; state++)
        {
            var units = groups.Members[state / 2];
            var mean = Grouped.Lanes(state);
            var (variance, sizeVa) = (0.0, 0.0);
            foreach (var unit in units)
            {
                Lanes.AddScaled(mean, groups.Shares[unit], ByPower.Lanes(2 * unit + state % 2));
                variance += UnseenSplitFactor * process.FastVariance(2 * unit + state % 2);
                sizeVa += process.SizesVa[unit];
            }

            if (units.Length > 1)
            {
                Lanes.AddProduct(remainder, -variance, mean, mean);
                foreach (var unit in units)
                {
                    var own = ByPower.Lanes(2 * unit + state % 2);
                    Lanes.AddProduct(remainder, variance * groups.Shares[unit], own, own);
                }
            }

            Lanes.ClearBelow(mean, sizeVa, negligible);
        }

        _byParameter.Lanes(0, _byParameter.Rows).CopyTo(Grouped.Lanes(groups.PowerCount, _byParameter.Rows));
        for (var parameter = 0; parameter < layout.Rotation; parameter++)
        {
            var slopes = Grouped.Row(groups.PowerCount + parameter);
            for (var lane = 0; lane < rows.Count; lane++)
            {
                slopes[lane] = typicals.Slope(rows[lane].Sensor, parameter, slopes[lane]);
            }
        }
    }

    /// <summary>Lets the typical values learn from the rows just analysed.</summary>
    public void FollowTypicals(List<Row> rows, double seconds)
    {
        for (var lane = 0; lane < rows.Count; lane++)
        {
            if (layout.IsFast[rows[lane].Sensor] && rows[lane].IsUsed)
            {
                typicals.Follow(rows[lane].Sensor, seconds, readings.Value(rows[lane].Sensor), _byParameter, lane);
            }
        }
    }
}
