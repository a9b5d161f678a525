using System.Numerics;

namespace DistSE.Estimation.Static;

/// <summary>The part of a snapshot method that differs from the others. A <see cref="SnapshotEstimator"/> does the rest.</summary>
internal interface ISnapshotSolver
{
    SnapshotSolution Solve(SnapshotProblem problem);

    /// <exception cref="InputException">The problem's topology breaks an assumption of the method.</exception>
    void RequireInScope(SnapshotProblem problem)
    {
    }

    /// <summary>Writes whatever it keeps between snapshots that can change a result, even in the last digit.</summary>
    void Save(BinaryWriter writer)
    {
    }

    void Restore(BinaryReader reader)
    {
    }
}

/// <param name="Phasors">The solution's own array.</param>
internal sealed record SnapshotSolution(Complex[] Phasors, int Iterations, bool Converged = true)
{
    /// <summary>
    /// The weights of the least-squares estimate that this one equals or resembles, from which sigmas are worked out.
    /// Null for the problem's own.
    /// </summary>
    public double[]? Weights { get; init; }

    /// <summary>For each row. Null to judge by <see cref="Weights"/>: rejected at zero, downweighted below the row's own.</summary>
    public ResidualStatus[]? Statuses { get; init; }

    /// <summary>A step over the problem's rows that is already factored with these weights, for the sigmas; null to have one made.</summary>
    public LeastSquaresStep? Gain { get; init; }

    /// <summary>Adds to the finished estimate what only this method knows.</summary>
    public Func<Estimate, Estimate>? Amend { get; init; }

    /// <summary>What became of a present row, once the weights are filled in.</summary>
    public ResidualStatus Status(SnapshotProblem problem, int row) => Statuses?[row] ?? (Weights![row] * problem.Variances[row]) switch
    {
        > 0.75 => ResidualStatus.Used,
        > 0 => ResidualStatus.Downweighted,
        _ => ResidualStatus.Rejected,
    };

    /// <summary>This solution with its weights and gain filled in; unconverged if the gain is singular.</summary>
    public SnapshotSolution WithGain(SnapshotProblem problem)
    {
        var weights = Weights ?? problem.Weights();
        if (Gain is not null || !Converged)
        {
            return this with { Weights = weights };
        }

        problem.Step.Linearize(Phasors);
        return this with { Weights = weights, Gain = problem.Step, Converged = problem.Step.Factor(weights) };
    }
}
