using DistSE.Metering;
using MathNet.Numerics.Distributions;

namespace DistSE.Estimation.Static;

/// <summary>Solves, removes the reading with the largest normalised residual, and solves again, until the rest agree.</summary>
internal sealed class BadDataRemoval(IWeightedSolver solver) : ISnapshotSolver
{
    private const double ChiSquareChance = 0.01;
    private const double SuspectResidual = 3.5;

    // Among many rows, one gross error hardly moves the sum, so a residual that chance cannot explain counts by itself.
    private const double LoneResidualChance = 0.001;
    private const double LoosenedWeight = 0.01;
    private const double TieCorrelation = 0.98;
    private const int MostRounds = 250;

    /// <summary>Whether to keep readings that contradict each other where nothing tells which is wrong, rather than remove one by chance.</summary>
    public bool KeepsTies { get; init; }

    public static BadDataRemoval Around(IWeightedSolver solver, EstimatorOptions options) => new(solver) { KeepsTies = options.ReadingsOnly };

    public SnapshotSolution Solve(SnapshotProblem problem)
    {
        var solution = solver.Solve(problem);
        var (weights, iterations) = (problem.Weights(), solution.Iterations);
        for (var round = 0; ; round++)
        {
            solution = solution.WithGain(problem);
            var tests = solution.Converged ? new ResidualTests(problem, solution) : ResidualTests.Linearized(problem, weights);
            if (round == MostRounds || tests is null || !RemoveWorst(problem, weights, tests))
            {
                break;
            }

            solution = solver.Solve(problem, [.. weights], problem.Start);
            iterations += solution.Iterations;
        }

        return solution with { Iterations = iterations };
    }

    public void RequireInScope(SnapshotProblem problem) => solver.RequireInScope(problem);

    public void Save(BinaryWriter writer) => solver.Save(writer);

    public void Restore(BinaryReader reader) => solver.Restore(reader);

    private bool RemoveWorst(SnapshotProblem problem, double[] weights, ResidualTests tests)
    {
        var lone = Normal.InvCDF(0, 1, 1 - LoneResidualChance / 2 / Math.Max(1, tests.Checked));
        var limit = tests.FailsChiSquare(ChiSquareChance) ? Math.Min(SuspectResidual, lone) : lone;
        int[] suspects = [.. Enumerable.Range(0, weights.Length).Where(row => IsUntouched(problem, weights, row) && Math.Abs(tests.Normalized[row]) > limit)];
        var worst = suspects.OrderByDescending(row => Math.Abs(tests.Normalized[row])).FirstOrDefault(row => !tests.OnlyGuessesContradict(row), -1);
        if (worst < 0)
        {
            return false;
        }

        if (problem.Rows[worst].Kind == RowKind.Sensor)
        {
            if (KeepsTies && tests.StrongestCorrelation(worst) > TieCorrelation)
            {
                return false;
            }

            Reject(problem, weights, worst);
            return true;
        }

        // An assumption that the readings contradict is no bad reading, and the estimate may still need it a little.
        foreach (var row in suspects.Where(row => problem.Rows[row].Kind == problem.Rows[worst].Kind))
        {
            weights[row] *= LoosenedWeight;
        }

        return true;
    }

    private static bool IsUntouched(SnapshotProblem problem, double[] weights, int row) => weights[row] > 0.5 / problem.Variances[row];

    /// <summary>A current's magnitude is taken along its measured angle, and so is judged only once that angle is gone.</summary>
    private static void Reject(SnapshotProblem problem, double[] weights, int row)
    {
        var partner = problem.Partners[row];
        var (magnitude, angle) = problem.Rows[row].Measurand!.Quantity == Quantity.CurrentAngle ? (partner, row) : (row, partner);
        if (partner >= 0 && weights[angle] > 0)
        {
            (weights[angle], problem.Directions[magnitude]) = (0, 0);
        }
        else
        {
            weights[row] = 0;
        }
    }
}
