using System.Numerics;
using DistSE.Metering;

namespace DistSE.Estimation.Static.Robust;

/// <summary>
/// Iteratively reweighted least squares with the IGG-III function: a row is kept, weighted down or rejected by its standardised
/// residual. That residual is the one the row would have if it were left out, so a row's own weight does not hide or inflate it.
/// </summary>
internal sealed class ThreeZoneWeights(SnapshotProblem problem)
{
    private const double KeptResidual = 2;
    private const double RejectedResidual = 5;

    // An assumption is never rejected, for the estimate may have nothing else.
    private const double LoosenedShare = 0.01;

    private const int MostIterations = 60;
    private const int MostRejectionsAtOnce = 100;
    private const int MostSoftRounds = 4;
    private const double SettledShare = 0.1;
    private const double SettledStepPu = 1e-3;
    private const double DivergedPu = 1e3;

    private readonly double[] _own = problem.Weights();
    private readonly double[] _shares = [.. problem.Rows.Select(_ => 1.0)];

    public double[] Weights => [.. _own.Zip(_shares, (weight, share) => weight * share)];

    /// <summary>The share of its weight that a row keeps.</summary>
    public static double Share(double standardised) => Math.Abs(standardised) switch
    {
        <= KeptResidual => 1,
        < RejectedResidual and var size => KeptResidual / size * Math.Pow((RejectedResidual - size) / (RejectedResidual - KeptResidual), 2),
        _ => 0,
    };

    /// <summary>Steps and reweights until the weights stay. A step that gross errors have spoilt is not taken.</summary>
    public SnapshotSolution Settle()
    {
        var (phasors, step, softRounds) = (problem.Start, new Complex[problem.Start.Length], 0);
        for (var iteration = 1; iteration <= MostIterations; iteration++)
        {
            var weights = Weights;
            if (ResidualTests.Linearized(problem, weights, phasors, step) is not { } tests || double.IsNaN(problem.Step.SizePu(step)))
            {
                return new SnapshotSolution([.. phasors], iteration, Converged: false);
            }

            var (sizePu, standardised) = (problem.Step.SizePu(step), Standardised(tests));
            if (RejectWorst(weights, standardised))
            {
                continue;
            }

            if (sizePu > DivergedPu)
            {
                return new SnapshotSolution([.. phasors], iteration, Converged: false);
            }

            phasors = [.. phasors.Zip(step, Complex.Add)];
            if ((Soften(standardised, softRounds++) < SettledShare || softRounds >= MostSoftRounds) && sizePu < SettledStepPu)
            {
                return new SnapshotSolution(phasors, iteration);
            }
        }

        return new SnapshotSolution(phasors, MostIterations);
    }

    private static double[] Standardised(ResidualTests tests) =>
        [.. tests.Normalized.Select((residual, row) => Math.Abs(residual) > KeptResidual && tests.OnlyGuessesContradict(row) ? 0 : residual)];

    private double ShareOf(int row, double standardised) => problem.Rows[row].Kind == RowKind.Sensor || standardised == 0
        ? Share(standardised)
        : Math.Max(Share(standardised), Math.Min(LoosenedShare, 1 / (standardised * standardised)));

    private double Redundancy(double[] weights, int row) => 1 - weights[row] * problem.Step.Variance(row);

    /// <summary>
    /// One gross error raises many residuals. The rows in the third zone are therefore taken from the worst down, and one that those
    /// before it may explain waits for the next iteration.
    /// </summary>
    private bool RejectWorst(double[] weights, double[] standardised)
    {
        int[] suspects =
        [
            .. Enumerable.Range(0, weights.Length)
                .Where(row => Math.Abs(standardised[row]) >= RejectedResidual && _shares[row] > 2 * ShareOf(row, standardised[row]))
                .OrderByDescending(row => Math.Abs(standardised[row])),
        ];
        var (explained, rejected) = (new double[weights.Length], 0);
        foreach (var row in suspects.Where(row => Math.Abs(standardised[row]) - explained[row] >= RejectedResidual))
        {
            Reweight(row, ShareOf(row, standardised[row]));
            if (++rejected == MostRejectionsAtOnce)
            {
                break;
            }

            AddExplained(weights, row, Math.Abs(standardised[row]), suspects, explained);
        }

        return rejected > 0;
    }

    /// <summary>A residual explains as much of another as the two are correlated.</summary>
    private void AddExplained(double[] weights, int row, double size, int[] others, double[] explained)
    {
        problem.Step.Push(row);
        foreach (var other in others)
        {
            var scale = Math.Sqrt(weights[row] * weights[other] / (Redundancy(weights, row) * Redundancy(weights, other)));
            explained[other] += size * scale * Math.Abs(problem.Step.Change(other));
        }
    }

    /// <summary>Returns the largest change of a share. Rows that check each other would swing, so later rounds go half way.</summary>
    private double Soften(double[] standardised, int round)
    {
        var largest = 0.0;
        for (var row = 0; row < _shares.Length; row++)
        {
            var change = ShareOf(row, standardised[row]) - _shares[row];
            largest = Math.Max(largest, Math.Abs(change));
            Reweight(row, _shares[row] + (round == 0 || _shares[row] == 0 ? change : change / 2));
        }

        return largest;
    }

    private void Reweight(int row, double share)
    {
        _shares[row] = share;
        if (share == 0 && problem.Partners[row] >= 0 && problem.Rows[row].Measurand!.Quantity == Quantity.CurrentAngle)
        {
            // The magnitude was taken along the rejected angle.
            problem.Directions[problem.Partners[row]] = 0;
        }
    }
}
