using System.Numerics;
using DistSE.Metering;

namespace DistSE.Estimation.Static;

/// <summary>
/// Takes out of a problem the flows that are far beyond any load, as those in a wrong unit are. Among pseudo-measurements a solver may
/// find a wild state that fits one, and the factor on the model's loads would follow it.
/// </summary>
internal sealed class AbsurdFlows
{
    private const double AbsurdResidual = 100;

    // Noise alone passes the limit of a line that carries nothing.
    private const double LeastSigmas = 10;

    private readonly (int Row, double Limit)[] _flows;

    /// <param name="reference">The model's power flow.</param>
    /// <param name="mostFactor">How many times the model's flow the real one can be.</param>
    public AbsurdFlows(Feeder feeder, IEnumerable<SnapshotRow> rows, Complex[] reference, double mostFactor) => _flows =
    [
        .. from row in rows.Index()
           where row.Item.Kind == RowKind.Sensor && feeder.Sites[row.Item.Index].Kind is SiteKind.Branch or SiteKind.Source
           let flow = row.Item.Measurand!
           where flow.IsPower || flow.Quantity == Quantity.CurrentMagnitude
           select (row.Index, mostFactor * (flow.IsPower ? flow.Power(reference) : flow.Phasor.Evaluate(reference)).Magnitude),
    ];

    public void Remove(SnapshotProblem problem)
    {
        // The first test is cheap, and spares nearly every snapshot the second.
        bool IsOver((int Row, double Limit) flow) => problem.IsPresent(flow.Row)
            && Math.Abs(problem.Values[flow.Row]) > Math.Max(flow.Limit, LeastSigmas * Math.Sqrt(problem.Variances[flow.Row]));

        int[] rows = [.. _flows.Where(IsOver).Select(flow => flow.Row)];
        if (rows.Length == 0)
        {
            return;
        }

        // Each is judged without the others, and without its own error, which may be a share of the absurd value.
        var weights = problem.Weights();
        Array.ForEach(rows, row => weights[row] = 0);
        if (ResidualTests.Linearized(problem, weights) is null)
        {
            return;
        }

        foreach (var row in rows)
        {
            var miss = problem.Residual(row, problem.Start) - problem.Step.Change(row);
            if (Math.Abs(miss) > AbsurdResidual * Math.Sqrt(problem.Step.Variance(row)))
            {
                problem.Variances[row] = double.PositiveInfinity;
            }
        }
    }
}
