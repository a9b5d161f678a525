using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using DistSE.Estimation.Screening;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// S = H P Hᵀ + R and the cross covariance H P. A reading taken before the window's end has seen only part of the step's
/// noise; for a random walk that part is exact, and is taken off here.
/// </summary>
internal sealed class InnovationCovariance(Workspace workspace, StateLayout layout, GainCovariance covariance, Sensitivity sensitivity, Disturbance step)
{
    // What the filter believed over a past interval errs otherwise than it does now, by about this many steps' noise.
    private const double RecalledSteps = 10;

    private readonly List<(int Row, int State, double Sigma)> _biases = [];
    private readonly Matrix _recentCross = workspace.NewMatrix();
    private readonly Matrix _recent = workspace.NewMatrix();
    private readonly Matrix _recentRates = workspace.NewMatrix();

    /// <summary>Only the upper triangle is kept.</summary>
    public Matrix Values { get; } = workspace.NewMatrix();

    /// <summary>A row for each reading, a column for each grouped state.</summary>
    public Matrix Cross { get; } = workspace.NewMatrix();

    /// <summary>A row for each reading, a column for each seen state.</summary>
    public Matrix Jacobian { get; } = workspace.NewMatrix();

    /// <summary>For each row, the variance that is independent of the members' own errors.</summary>
    public double[] NoiseVariance { get; private set; } = [];

    /// <summary>Of each seen state, the variance that it gained by itself in the course of the window.</summary>
    public Span<double> RecentVariance => _recentRates.Row(0);

    private LoadGroups Groups => covariance.Groups;

    /// <summary>The grouped state that is a row's bias, or -1.</summary>
    public int BiasState(Row row) => layout.BiasOf[row.Sensor] is var bias and >= 0 ? Groups.PowerCount + bias : -1;

    /// <param name="rows">Those about the past first, then by falling lag.</param>
    public void Build(List<Row> rows)
    {
        var count = rows.Count;
        Jacobian.CopyTransposed(sensitivity.Grouped);
        Dense.AddProduct(Cross.Reset(count, Groups.StateCount), 1, Jacobian, covariance.Values);
        _biases.Clear();
        for (var row = 0; row < count; row++)
        {
            if (BiasState(rows[row]) is var bias and >= 0)
            {
                _biases.Add((row, bias, rows[row].BiasSigma));
                Lanes.AddScaled(Cross.Lanes(row), rows[row].BiasSigma, covariance.Values.Lanes(bias));
            }
        }

        Dense.AddProduct(Values.Reset(count, count), 1, Cross, sensitivity.Grouped, upperOnly: true);
        NoiseVariance = NoiseVariance.Length < count ? new double[count] : NoiseVariance;
        for (var row = 0; row < count; row++)
        {
            Span<double> values = Values.Row(row), cross = Cross.Row(row);
            foreach (var (column, bias, sigma) in CollectionsMarshal.AsSpan(_biases))
            {
                values[column] += sigma * cross[bias];
            }

            NoiseVariance[row] = rows[row].Variance + sensitivity.SplitVariance(row) + Curvature(rows[row], values[row]);
            values[row] += NoiseVariance[row];
        }

        AllowForLag(rows);
    }

    /// <summary>Adds what a jump's variance in P would have added here.</summary>
    /// <param name="effect">On each row.</param>
    /// <param name="direction">In the grouped state.</param>
    public void AddJump(double variance, ReadOnlySpan<double> effect, ReadOnlySpan<double> direction)
    {
        for (var row = 0; row < effect.Length; row++)
        {
            if (effect[row] != 0)
            {
                TensorPrimitives.MultiplyAddEstimate(effect, variance * effect[row], Values.Row(row), Values.Row(row));
                TensorPrimitives.MultiplyAddEstimate(direction, variance * effect[row], Cross.Row(row), Cross.Row(row));
            }
        }
    }

    /// <summary>Cuts a row off from the state and from the other rows.</summary>
    public void Drop(int row)
    {
        Cross.Lanes(row).Clear();
        Values.Lanes(row).Clear();
        for (var other = 0; other < row; other++)
        {
            Values[other, row] = 0;
        }

        Values[row, row] = 1;
    }

    /// <summary>A bare current magnitude bends sharply near zero, where its gradient cannot be trusted.</summary>
    private double Curvature(Row row, double spread) =>
        layout.Feeder.Sensors[row.Sensor].Quantity == Quantity.CurrentMagnitude && row.Heading is null && spread > 0
            ? 2 * spread * spread / (spread + Math.Min(row.Predicted, row.Observation.Value).Squared())
            : 0;

    private void AllowForLag(List<Row> rows)
    {
        var early = 0;
        while (early < rows.Count && (rows[early].Lag > 0 || rows[early].Recalled is not null))
        {
            early++;
        }

        RecentCross(early);
        Dense.AddProduct(_recent.Reset(early, rows.Count), 1, _recentCross, sensitivity.Grouped, upperOnly: true);
        for (var row = 0; row < early; row++)
        {
            var (lag, isRecalled) = (rows[row].Lag, rows[row].Recalled is not null);
            Span<double> values = Values.Row(row), recent = _recent.Row(row);
            Lanes.AddScaled(Values.Lanes(row), -lag, _recent.Lanes(row));
            for (var column = row; isRecalled && column < rows.Count; column++)
            {
                values[column] += recent[column] * (rows[column].Recalled is null ? -rows[column].Lag : RecalledSteps);
            }

            NoiseVariance[row] += recent[row] * (isRecalled ? RecalledSteps : lag * (1 - lag));
            Lanes.AddScaled(Cross.Lanes(row)[.._recentCross.Stride], -lag, _recentCross.Lanes(row));
        }
    }

    /// <summary>H Q for the leading rows, where Q is the noise that comes about in the course of a window.</summary>
    private void RecentCross(int rowCount)
    {
        _recentRates.Reset(2, Groups.SeenCount);
        Groups.Sum(step.FastVariance, RecentVariance);
        step.ParameterVariance.AsSpan(0, layout.FirstTap).CopyTo(RecentVariance[Groups.PowerCount..]);
        _recentCross.Reset(rowCount, Groups.SeenCount);
        for (var row = 0; row < rowCount; row++)
        {
            Lanes.AddProduct(_recentCross.Lanes(row), 1, Jacobian.Lanes(row), _recentRates.Lanes(0));
        }

        foreach (var mode in step.Modes.Where(mode => mode.IsFast))
        {
            mode.Group(Groups, _recentRates.Row(1));
            for (var row = 0; row < rowCount; row++)
            {
                Lanes.AddScaled(_recentCross.Lanes(row), TensorPrimitives.Dot<double>(Jacobian.Row(row), _recentRates.Row(1)), _recentRates.Lanes(1));
            }
        }
    }
}
