using DistSE.Estimation.Screening;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// A flow that keeps disagreeing may be right: one appliance went on as another went off, or a recent step was put on
/// the wrong side of the meter. For each such row this finds the smallest shift of load that changes that reading alone.
/// </summary>
internal sealed class Transfers(Workspace workspace, StateLayout layout, InnovationCovariance innovation)
{
    private const int MostRows = 8;

    private readonly Matrix _loosened = workspace.NewMatrix();
    private readonly Matrix _scaled = workspace.NewMatrix();
    private readonly Cholesky _factor = new(workspace.NewMatrix());
    private readonly Matrix _whitener = workspace.NewMatrix();

    /// <param name="ranges">For each grouped power, how far it may plausibly shift down and up.</param>
    public IEnumerable<Jump> For(List<Row> rows, (double Lowest, double Highest)[] ranges)
    {
        var doubted = Enumerable.Range(0, rows.Count).Where(row => rows[row] is { IsUsed: true, Strikes: 1 or 2 } && IsFlow(rows[row])).Take(MostRows).ToList();
        if (doubted.Count == 0 || !TryLoosen(rows, ranges))
        {
            return [];
        }

        return doubted.Select(row => Shift(row, ranges)).OfType<Jump>();
    }

    private bool IsFlow(Row row) => layout.Feeder.Sensors[row.Sensor].Quantity is not (Quantity.VoltageMagnitude or Quantity.VoltageAngle);

    /// <summary>Factors S + H D Hᵀ, with D the squared ranges.</summary>
    private bool TryLoosen(List<Row> rows, (double Lowest, double Highest)[] ranges)
    {
        _scaled.Reset(ranges.Length, rows.Count);
        for (var row = 0; row < rows.Count; row++)
        {
            for (var state = 0; rows[row].IsUsed && state < ranges.Length; state++)
            {
                _scaled[state, row] = ranges[state].Highest * innovation.Jacobian[row, state];
            }
        }

        _loosened.CopyFrom(innovation.Values);
        Dense.AddTransposedProduct(_loosened, 1, _scaled, _scaled, upperOnly: true);
        if (!_factor.TryFactor(_loosened))
        {
            return false;
        }

        _factor.Whitener(_whitener);
        return true;
    }

    /// <summary>D Hᵀ (S + H D Hᵀ)⁻¹ times the row's unit vector, with the sizes at which every group stays in its range.</summary>
    private Jump? Shift(int row, (double Lowest, double Highest)[] ranges)
    {
        var (weights, shift) = (new double[_whitener.Rows], new double[ranges.Length]);
        Dense.MultiplyTransposed(weights, _whitener, [.. Enumerable.Range(0, weights.Length).Select(other => _whitener[other, row])]);
        Dense.Multiply(shift, _scaled, weights);
        var (lowest, highest) = (double.NegativeInfinity, double.PositiveInfinity);
        for (var state = 0; state < shift.Length; state++)
        {
            shift[state] *= ranges[state].Highest;
            if (shift[state] != 0)
            {
                var (first, second) = (ranges[state].Lowest / shift[state], ranges[state].Highest / shift[state]);
                (lowest, highest) = (Math.Max(lowest, Math.Min(first, second)), Math.Min(highest, Math.Max(first, second)));
            }
        }

        return double.IsFinite(highest) ? new Jump(JumpKind.Transfer, -1, [.. shift.Select((amount, state) => (state, amount))], lowest, highest) : null;
    }
}
