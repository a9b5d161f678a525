using System.Numerics;
using DistSE.Metering;
using MathNet.Numerics.Distributions;

namespace DistSE.Estimation.Static;

/// <summary>How a solution fits its rows: normalised residuals, critical rows and the chi-square sum.</summary>
internal sealed class ResidualTests
{
    // Of a row's own variance, the share that its residual keeps. Below the first, an error of 100 sigmas would pass;
    // below the second, the residual is rounding.
    private const double CriticalShare = 1e-3;
    private const double LeastShare = 1e-5;

    // Of the apparent flow. A fifth or five times what was expected may be real; nothing, the other sign or another unit is not.
    private const double LargestPlausibleMiss = 0.8;

    private readonly SnapshotProblem _problem;
    private readonly double[] _weights;
    private readonly LeastSquaresStep _gain;
    private readonly Complex[] _about;

    /// <param name="solution">With its weights and gain.</param>
    public ResidualTests(SnapshotProblem problem, SnapshotSolution solution)
        : this(problem, solution.Weights!, solution.Gain!, solution.Phasors, row => problem.Residual(row, solution.Phasors))
    {
    }

    private ResidualTests(SnapshotProblem problem, double[] weights, LeastSquaresStep gain, Complex[] about, Func<int, double> residualOf)
    {
        (_problem, _weights, _gain, _about) = (problem, weights, gain, about);
        (Normalized, IsCritical) = (new double[problem.Rows.Length], new bool[problem.Rows.Length]);
        for (var row = 0; row < problem.Rows.Length; row++)
        {
            if (!problem.IsPresent(row) || problem.Rows[row].Kind == RowKind.Exact)
            {
                continue;
            }

            var (weight, estimated, residual) = (weights[row], gain.Variance(row), residualOf(row));
            var share = Share(row);
            IsCritical[row] = share < CriticalShare;
            if (share > LeastShare)
            {
                // The residual that the row would have if it were left out, over the sigma of that residual.
                Normalized[row] = residual / Math.Sqrt(share * (share * problem.Variances[row] + estimated));
                ChiSquare += weight * residual * residual;
                Freedom += weight > 0 ? share : 0;
                Checked++;
            }
        }
    }

    /// <summary>For each row; zero where absent, or where nothing at all checks it.</summary>
    public double[] Normalized { get; }

    public bool[] IsCritical { get; }

    public double ChiSquare { get; }

    /// <summary>The degrees of freedom: the rows used, less the unknowns that they determine.</summary>
    public double Freedom { get; }

    /// <summary>How many rows have a normalised residual.</summary>
    public int Checked { get; }

    public double? Consistency => Freedom > 0.5 ? ChiSquare / Freedom : null;

    /// <summary>The tests of the problem linearised at its start, which has a solution however gross an error is. Null if it is singular.</summary>
    public static ResidualTests? Linearized(SnapshotProblem problem, double[] weights) => Linearized(problem, weights, problem.Start, new Complex[problem.Start.Length]);

    /// <summary>The same about any phasors. The least-squares step from them is left in <paramref name="change"/>.</summary>
    public static ResidualTests? Linearized(SnapshotProblem problem, double[] weights, Complex[] about, Complex[] change)
    {
        var (step, forces) = (problem.Step, new double[weights.Length]);
        step.Linearize(about);
        if (!step.Factor(weights))
        {
            return null;
        }

        GaussNewton.Forces(problem, weights, about, forces);
        step.Solve(forces, about, change);
        return new ResidualTests(problem, weights, step, about, row => problem.Residual(row, about) - step.Change(row));
    }

    /// <summary>Of a row's residual with any other's. At 1, an error in either looks the same.</summary>
    public double StrongestCorrelation(int row)
    {
        _gain.Push(row);
        return Enumerable.Range(0, _weights.Length).Where(other => other != row && _weights[other] > 0 && Normalized[other] != 0)
            .Select(other => Math.Abs(_gain.Change(other)) / Math.Sqrt(ResidualVariance(row) * ResidualVariance(other))).DefaultIfEmpty().Max();

        double ResidualVariance(int of) => 1 / _weights[of] - _gain.Variance(of);
    }

    /// <summary>
    /// Whether a row is a plausible reading of a flow that is checked mostly by pseudo-measurements. Its residual then says that the
    /// guesses are wrong, as they are together wherever one lateral's loads run above or below the rest.
    /// </summary>
    public bool OnlyGuessesContradict(int row)
    {
        if (_problem.Rows[row] is not { Kind: RowKind.Sensor, Measurand: { Currents.Length: > 0 } flow } || !IsPlausible(row, flow))
        {
            return false;
        }

        _gain.Push(row);
        var (ofGuesses, ofAll) = (0.0, _problem.Variances[row] * Math.Pow(Share(row), 2));
        for (var other = 0; other < _weights.Length; other++)
        {
            var variance = other == row ? 0 : _weights[other] * Math.Pow(_gain.Change(other), 2);
            (ofGuesses, ofAll) = (ofGuesses + (_problem.Rows[other].Kind == RowKind.Pseudo ? variance : 0), ofAll + variance);
        }

        return ofGuesses > ofAll / 2;
    }

    /// <summary>Whether sound readings would give a sum this large less often than the given chance.</summary>
    public bool FailsChiSquare(double chance) => Freedom > 0.5 && ChiSquared.CDF(Freedom, ChiSquare) > 1 - chance;

    /// <summary>Of a row's own variance, the share that its residual keeps.</summary>
    private double Share(int row) => Math.Min(1, 1 - _weights[row] * _gain.Variance(row));

    private bool IsPlausible(int row, Measurand flow)
    {
        var miss = Normalized[row] * Math.Sqrt(_problem.Variances[row] + _gain.Variance(row) / Share(row));
        var apparent = flow.IsPower ? flow.Power(_about).Magnitude : flow.Phasor.Evaluate(_about).Magnitude;
        var (measured, expected) = (Math.Abs(_problem.Values[row]), Math.Abs(_problem.Values[row] - miss));
        return Math.Abs(miss) <= LargestPlausibleMiss * Math.Max(apparent, Math.Max(measured, expected));
    }
}
