using System.Numerics;
using DistSE.Grid;
using DistSE.Metering;
using static DistSE.Estimation.Static.PhasorArrays;

namespace DistSE.Estimation.Static.CrossApproximation;

/// <summary>
/// The least-squares problem for the cosines and sines of every branch, from the power and current readings, with zero injections
/// exact. Whatever depends on U, the coupling between phases included, reaches it through the residuals.
/// </summary>
internal sealed class BranchBlock
{
    private readonly SnapshotProblem _problem;
    private readonly PhasorForm[][] _rowCurrents;
    private readonly PhasorForm[] _nodeCurrents;
    private readonly BusBlockGain _gain;
    private readonly double[] _forces;
    private readonly Complex[] _needed;

    public BranchBlock(SnapshotProblem problem, RadialTree tree)
    {
        _problem = problem;
        _rowCurrents = [.. problem.Rows.Select(row => row.Measurand!.Currents.Select(InDrops).ToArray())];
        _nodeCurrents = [.. problem.Kirchhoff.Sums.Select(InDrops)];
        int[][] rowPhasors = [.. _rowCurrents.Select(forms => forms.SelectMany(form => form.Indices).ToArray())];
        _gain = new BusBlockGain(problem, 2, rowPhasors, [.. _nodeCurrents.Select(form => form.Indices)], hasStiffRows: false);
        (_forces, _needed) = (new double[problem.Rows.Length], new Complex[_nodeCurrents.Length]);

        PhasorForm InDrops(PhasorForm current) => tree.InDrops(PhasorForm.Of(current.Indices.Zip(current.Weights).Where(term => problem.Kirchhoff.IsLive[term.First])));
    }

    /// <summary>The row of a current changes by <c>Re(factor · dI)</c>.</summary>
    public static Complex CurrentFactor(SnapshotProblem problem, int row, double slope, Complex[] phasors) => problem.Directions[row] != Complex.Zero
        ? problem.Directions[row]
        : Complex.FromPolarCoordinates(slope, -problem.Rows[row].Measurand!.Phasor.Evaluate(phasors).Phase);

    /// <summary>Takes the right sides at a state. The factors stay as they are.</summary>
    public void Pose(SquaredState state, double[] weights)
    {
        for (var row = 0; row < _forces.Length; row++)
        {
            _forces[row] = weights[row] > 0 && _rowCurrents[row].Length > 0 ? weights[row] * PoseRow(state, row) : 0;
        }

        for (var node = 0; node < _needed.Length; node++)
        {
            _needed[node] = -_problem.Kirchhoff.Sums[node].Evaluate(state.Phasors);
        }
    }

    public bool Factor(SquaredState state, double[] weights)
    {
        for (var node = 0; node < _needed.Length; node++)
        {
            Write(state, _nodeCurrents[node], Complex.One, _gain.Constraint(node, 0));
            Write(state, _nodeCurrents[node], -Complex.ImaginaryOne, _gain.Constraint(node, 1));
        }

        return _gain.Factor(weights, state.Scale);
    }

    /// <summary>The step that its own readings ask for.</summary>
    public void Fit(Complex[] step) => _gain.Solve(_forces, [], Reals(_needed), Reals(step));

    /// <summary>How far the branches give way to a pull from the voltage readings.</summary>
    public void Yield(Complex[] pull, Complex[] step) => _gain.Solve([], Reals(pull), [], Reals(step));

    /// <summary>What a step does to the row of a current.</summary>
    public double Change(int row, Complex[] step)
    {
        var (phasors, sum) = (_rowCurrents[row][0].Indices, 0.0);
        var values = _gain.Row(row);
        for (var k = 0; k < phasors.Length; k++)
        {
            sum += values[2 * k] * step[phasors[k]].Real + values[2 * k + 1] * step[phasors[k]].Imaginary;
        }

        return sum;
    }

    /// <summary>The transpose of <see cref="Change"/>.</summary>
    public void AddPull(int row, double force, Complex[] pull)
    {
        var values = _gain.Row(row);
        foreach (var (k, phasor) in _rowCurrents[row][0].Indices.Index())
        {
            pull[phasor] += force * new Complex(values[2 * k], values[2 * k + 1]);
        }
    }

    /// <summary>Writes the row of <c>Re(factor · current)</c>.</summary>
    private static void Write(SquaredState state, PhasorForm current, Complex factor, Span<double> values)
    {
        for (var k = 0; k < current.Indices.Length; k++)
        {
            var weight = state.OnUnknown(current.Indices[k], factor * current.Weights[k]);
            (values[2 * k], values[2 * k + 1]) = (weight.Real, -weight.Imaginary);
        }
    }

    private double PoseRow(SquaredState state, int row)
    {
        var (measurand, phasors) = (_problem.Rows[row].Measurand!, state.Phasors);
        var (residual, slope) = SquaredReading.Of(_problem, row, phasors);
        var values = _gain.Row(row);
        for (var k = 0; k < _rowCurrents[row].Length; k++)
        {
            var factor = measurand.Quantity switch
            {
                Quantity.ActivePower => Complex.Conjugate(measurand.Voltages[k].Evaluate(phasors)),
                Quantity.ReactivePower => Complex.ImaginaryOne * Complex.Conjugate(measurand.Voltages[k].Evaluate(phasors)),
                _ => CurrentFactor(_problem, row, slope, phasors),
            };
            Write(state, _rowCurrents[row][k], factor, values);
            values = values[(2 * _rowCurrents[row][k].Indices.Length)..];
        }

        return residual;
    }
}
