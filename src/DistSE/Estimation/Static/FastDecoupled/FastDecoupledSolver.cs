using System.Numerics;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Estimation.Static.FastDecoupled;

/// <summary>
/// Corrects angles and magnitudes in turn, from exact residuals, each with a constant gain matrix of half the size.
/// </summary>
/// <remarks>
/// That iteration all but stalls on an ampere reading with no power reading beside it, and at a delta connection, where a real
/// matrix cannot tell zero from negative sequence. <see cref="ConjugateSteps"/> then finishes with the same two matrices.
/// </remarks>
internal sealed class FastDecoupledSolver(Feeder feeder) : IWeightedSolver
{
    private const int MostIterations = 100;
    private const int TrialIterations = 3;
    private const double SlowRate = 0.7;

    private readonly bool _hasDeltaWinding = feeder.Network.Branches.OfType<Transformer>().Any(HasDeltaWinding);
    private (DecoupledModel Model, TurnedWeights Weights, Lazy<KirchhoffProjection> Projection)? _prepared;

    public ComplexBase Base { get; init; } = new(feeder.Network);

    /// <summary>Whether to keep to the published iteration, however it fares.</summary>
    public bool IsAsPublished { get; init; }

    public double TolerancePu { get; init; } = Convergence.TolerancePu;

    public void RequireInScope(SnapshotProblem problem) => Scope.RefuseNeutrals(problem, FastDecoupledMethod.MethodName);

    public SnapshotSolution Solve(SnapshotProblem problem, double[] weights, Complex[] start)
    {
        var (model, turned, projection) = Prepare(problem);
        model.Form(start);
        turned.Set(weights, start);
        if (!model.Angles.Factor(turned.OfAngles, _ => 1) || !model.Magnitudes.Factor(turned.OfMagnitudes, _ => 1))
        {
            return new SnapshotSolution([.. start], 0, Converged: false);
        }

        var solution = IsAsPublished || !_hasDeltaWinding ? Alternate(model, turned, start) : new SnapshotSolution(start, 0, Converged: false);
        if (!solution.Converged && !IsAsPublished)
        {
            var finished = new ConjugateSteps(projection.Value, turned.Effective, model.Yield).Solve(start);
            solution = finished with { Iterations = solution.Iterations + finished.Iterations };
        }

        return solution with { Weights = turned.Effective, Statuses = ResidualJudgement.Statuses(problem, weights) };
    }

    private static bool HasDeltaWinding(Transformer transformer)
    {
        var nodes = transformer.ConductorNodes();
        return transformer.Windings.SelectMany(winding => winding.Coils).Any(coil => nodes[coil.From] != Node.Ground && nodes[coil.To] != Node.Ground);
    }

    private static void Correct(DecoupledModel model, TurnedWeights turned, bool angles, Complex[] phasors)
    {
        var (needed, step) = (new double[model.Problem.Network.Nodes.Length], new double[phasors.Length]);
        for (var node = 0; node < needed.Length; node++)
        {
            var mismatch = model.Mismatch(node, phasors);
            needed[node] = angles ? mismatch.Imaginary : mismatch.Real;
        }

        (angles ? model.Angles : model.Magnitudes).Solve(turned.Forces(angles, phasors), [], needed, step);
        for (var phasor = 0; phasor < phasors.Length; phasor++)
        {
            phasors[phasor] += model.Axes[phasor] * (angles ? new Complex(0, step[phasor]) : step[phasor]);
        }
    }

    private SnapshotSolution Alternate(DecoupledModel model, TurnedWeights turned, Complex[] start)
    {
        var (phasors, convergence, iterations) = (start, new Convergence(), 0);
        bool HasSettled() => convergence.IsReached || convergence.SizePu < TolerancePu;
        bool IsWorthGoingOn() => iterations < TrialIterations || (IsAsPublished ? double.IsFinite(convergence.SizePu) : convergence.Rate < SlowRate);
        for (; iterations < MostIterations && !HasSettled() && IsWorthGoingOn(); iterations++)
        {
            var before = phasors;
            phasors = [.. before];
            Correct(model, turned, angles: true, phasors);
            Correct(model, turned, angles: false, phasors);
            convergence.Add(model.Problem.Step.SizePu([.. phasors.Zip(before, Complex.Subtract)]));
        }

        return new SnapshotSolution(phasors, iterations, HasSettled());
    }

    private (DecoupledModel, TurnedWeights, Lazy<KirchhoffProjection>) Prepare(SnapshotProblem problem)
    {
        if (_prepared?.Model.Problem != problem)
        {
            var model = new DecoupledModel(feeder, problem, Base);
            _prepared = (model, new TurnedWeights(model), new Lazy<KirchhoffProjection>(() => new KirchhoffProjection(problem)));
        }

        return _prepared.Value;
    }
}
