using System.Numerics;
using System.Numerics.Tensors;
using static DistSE.Estimation.Static.PhasorArrays;

namespace DistSE.Estimation.Static;

/// <summary>Turns a pull on the phasors into the step that a method's own constant matrices would take. It must be symmetric.</summary>
internal delegate void SplitSolve(Complex[] pull, Complex[] step);

/// <summary>
/// The finish for a method that solves two blocks in turn, where the terms that it leaves out are too strong for plain alternation.
/// The same blocks give the directions, and conjugate gradients on the whole objective choose how far to go, so it cannot diverge.
/// </summary>
internal sealed class ConjugateSteps(KirchhoffProjection projection, double[] weights, SplitSolve split)
{
    private const int MostPasses = 40;
    private const int MostDirections = 400;
    private const int MostHalvings = 20;

    // Work is a fall of the objective, in squared sigmas. Noisy readings need less of it than exact ones.
    private const double LeftToNextPass = 1e-5;
    private const double LeastWork = 1e-11;
    private const double WorkOverSquaredObjective = 1e-6;
    private const double NegligibleWork = 1e-3;

    private readonly SnapshotProblem _problem = projection.Problem;
    private readonly double[] _forces = new double[weights.Length];
    private int _iterations;

    public SnapshotSolution Solve(Complex[] start)
    {
        Complex[] phasors = [.. start];
        projection.Apply(phasors);
        var gained = double.PositiveInfinity;
        for (var pass = 0; pass < MostPasses; pass++)
        {
            var objective = GaussNewton.Forces(_problem, weights, phasors, _forces);
            (var step, gained) = Descend(new LinearRows(_problem, phasors), phasors.Length);
            var enough = Math.Clamp(WorkOverSquaredObjective * objective * objective, LeastWork, NegligibleWork);
            if (!TryStep(phasors, step, objective) || gained < enough)
            {
                break;
            }
        }

        projection.Apply(phasors);
        return new SnapshotSolution(phasors, _iterations, gained < NegligibleWork * weights.Length) { Weights = weights };
    }

    /// <summary>Shortens the step until it helps, for an ampere reading of a small flow is far from linear.</summary>
    private bool TryStep(Complex[] phasors, Complex[] step, double objective)
    {
        var moved = new Complex[phasors.Length];
        for (var (halvings, share) = (0, 1.0); halvings < MostHalvings; halvings++, share /= 2)
        {
            AddScaled(step, share, phasors, moved);
            if (GaussNewton.Forces(_problem, weights, moved, _forces) <= objective)
            {
                moved.CopyTo(phasors, 0);
                return true;
            }
        }

        return false;
    }

    /// <summary>The step of the linearised problem, and by how much it lowers that problem's objective.</summary>
    private (Complex[] Step, double Gained) Descend(LinearRows rows, int count)
    {
        var (step, pull, yielded, direction) = (new Complex[count], new Complex[count], new Complex[count], new Complex[count]);
        var changes = new double[weights.Length];
        var (work, gained) = (double.PositiveInfinity, 0.0);
        for (var directions = 0; directions < MostDirections; directions++, _iterations++)
        {
            rows.Pull(_forces, pull);
            projection.ApplyTransposed(pull);
            split(pull, yielded);
            (var lastWork, work) = (work, Dot(pull, yielded));
            if (!(work > LeftToNextPass * Math.Max(gained, LeastWork)))
            {
                break;
            }

            projection.Apply(yielded);
            AddScaled(direction, work / lastWork, yielded, direction);
            var (slope, curvature) = (0.0, 0.0);
            for (var row = 0; row < changes.Length; row++)
            {
                changes[row] = rows.Change(row, direction);
                (slope, curvature) = (slope + _forces[row] * changes[row], curvature + weights[row] * changes[row] * changes[row]);
            }

            AddScaled(direction, slope / curvature, step, step);
            TensorPrimitives.Multiply<double>(changes, weights, changes);
            TensorPrimitives.MultiplyAdd(changes, -slope / curvature, _forces, _forces);
            gained += slope * slope / curvature;
        }

        return (step, double.IsNaN(work) ? double.NaN : gained);
    }
}
