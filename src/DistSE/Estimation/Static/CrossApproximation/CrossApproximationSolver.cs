using System.Numerics;
using DistSE.Metering;
using static DistSE.Estimation.Static.PhasorArrays;
using Residuals = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace DistSE.Estimation.Static.CrossApproximation;

/// <summary>
/// Stage 1 alternates between the linear problem for the branches and that for the squared voltages; stage 2 turns the result into
/// phasors. Both are repeated with the same matrices until the losses and the coupling between phases have settled.
/// </summary>
/// <remarks>
/// Where precise meters around a capacitor or a delta connection, or an ampere reading of a flow near zero, make those passes swing,
/// <see cref="ConjugateSteps"/> finishes with the same two blocks.
/// </remarks>
internal sealed class CrossApproximationSolver(Feeder feeder) : IWeightedSolver
{
    private const int MostPasses = 60;
    private const int MostAlternations = 300;

    // The next pass mends what one leaves undone.
    private const double PullReduction = 1e-3;
    private const double KeptMatricesStepPu = 0.1;
    private const int TrialPasses = 3;
    private const double SlowRate = 0.7;

    private (SnapshotProblem Problem, RadialTree Tree, BranchBlock Branches, Lazy<KirchhoffProjection> Projection)? _prepared;

    public void RequireInScope(SnapshotProblem problem)
    {
        Scope.RefuseNeutrals(problem, CrossApproximationMethod.MethodName);
        Prepare(problem);
    }

    /// <summary>Its iterations are alternations, over all passes.</summary>
    public SnapshotSolution Solve(SnapshotProblem problem, double[] weights, Complex[] start)
    {
        var (tree, branches, _) = Prepare(problem);
        var state = new SquaredState(problem.Network, tree, start);
        var voltages = new VoltageBlock(feeder, problem, tree, branches, state, weights);
        var (convergence, alternations, step) = (new Convergence(), 0, new Complex[start.Length]);
        for (var pass = 0; pass < MostPasses && !convergence.IsReached && (pass < TrialPasses || convergence.Rate < SlowRate); pass++)
        {
            if (Pose(state, branches, voltages, weights, isStale: pass == 0 || convergence.SizePu > KeptMatricesStepPu) is not { } residuals)
            {
                break;
            }

            alternations += Alternate(branches, voltages, residuals, step);
            var before = state.Phasors;
            state.Advance(step);
            convergence.Add(problem.Step.SizePu([.. state.Phasors.Zip(before, Complex.Subtract)]));
        }

        var best = convergence.SizePu < KeptMatricesStepPu ? state.Phasors : start;
        var solution = convergence.IsReached ? new SnapshotSolution(best, 0) : Finish(problem, weights, best);
        return solution with { Iterations = alternations + solution.Iterations, Weights = weights };
    }

    /// <summary>Returns the voltage block's residuals, or null where the equations are singular or the state is no number.</summary>
    private static Residuals? Pose(SquaredState state, BranchBlock branches, VoltageBlock voltages, double[] weights, bool isStale)
    {
        if (isStale)
        {
            state.Linearize();
        }

        branches.Pose(state, weights);
        var residuals = voltages.Pose();
        return double.IsNaN(residuals.Sum()) || (isStale && !(branches.Factor(state, weights) && voltages.Factor())) ? null : residuals;
    }

    /// <summary>
    /// Plain alternation stalls, for each block undoes most of the other's step. Conjugate gradients keep the directions apart, and
    /// need at most one alternation for each voltage reading.
    /// </summary>
    private static int Alternate(BranchBlock branches, VoltageBlock voltages, Residuals residuals, Complex[] step)
    {
        Complex[] NewVector() => new Complex[step.Length];
        var (pull, yielded, direction, resistance, reaction) = (NewVector(), NewVector(), NewVector(), NewVector(), NewVector());
        branches.Fit(step);
        voltages.Pull(voltages.Unexplained(residuals - voltages.Effect(step)), residuals - voltages.DirectEffect(step), pull);
        var (count, work, firstWork) = (1, double.PositiveInfinity, 0.0);
        for (; count < MostAlternations; count++)
        {
            branches.Yield(pull, yielded);
            (var lastWork, work) = (work, Dot(pull, yielded));
            firstWork = count == 1 ? work : firstWork;
            if (!(work > PullReduction * PullReduction * Math.Abs(firstWork)))
            {
                break;
            }

            // The resistance is the branches' gain times the direction, which is known without multiplying.
            AddScaled(direction, work / lastWork, yielded, direction);
            AddScaled(resistance, work / lastWork, pull, resistance);
            var (effect, direct) = (voltages.Unexplained(voltages.Effect(direction)), voltages.DirectEffect(direction));
            var length = work / (Dot(direction, resistance) + effect.DotProduct(effect) - direct.DotProduct(direct));
            voltages.Pull(effect, direct, reaction);
            AddScaled(direction, length, step, step);
            AddScaled(resistance, -length, pull, pull);
            AddScaled(reaction, -length, pull, pull);
        }

        voltages.FitRoots(residuals - voltages.Effect(step), step);
        return count;
    }

    /// <exception cref="InputException">The problem's topology is not radial.</exception>
    private (RadialTree Tree, BranchBlock Branches, Lazy<KirchhoffProjection> Projection) Prepare(SnapshotProblem problem)
    {
        if (_prepared?.Problem != problem)
        {
            var tree = new RadialTree(problem.Topology);
            _prepared = (problem, tree, new BranchBlock(problem, tree), new Lazy<KirchhoffProjection>(() => new KirchhoffProjection(problem)));
        }

        return (_prepared.Value.Tree, _prepared.Value.Branches, _prepared.Value.Projection);
    }

    private SnapshotSolution Finish(SnapshotProblem problem, double[] weights, Complex[] from)
    {
        var (tree, branches, projection) = Prepare(problem);
        var state = new SquaredState(problem.Network, tree, from);
        var voltages = new VoltageBlock(feeder, problem, tree, branches, state, weights);
        return Pose(state, branches, voltages, weights, isStale: true) is null
            ? new SnapshotSolution([.. from], 0, Converged: false)
            : new ConjugateSteps(projection.Value, weights, Yield).Solve(from);

        void Yield(Complex[] pull, Complex[] step)
        {
            Complex[] own = [.. pull.Select(Complex.Conjugate)], yielded = new Complex[pull.Length];
            state.Gather(own);
            branches.Yield(own, yielded);
            voltages.YieldRoots(own, yielded);
            state.Spread(yielded, step);
        }
    }
}
