using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Estimation.Static;

/// <summary>Weighted least squares of each window alone, with bad data removed.</summary>
internal sealed class WlsMethod : IEstimationMethod
{
    public const string MethodName = "wls";

    public string Name => MethodName;

    public static ISnapshotSolver Solver(EstimatorOptions options) => BadDataRemoval.Around(new GaussNewton(), options);

    /// <summary>The event that says why this method, which takes any feeder, runs in place of the chosen one.</summary>
    public static GridEvent StandsIn(Network network, InputException refusal) =>
        new(EventKind.MethodChanged, network.Name, $"{MethodName} stands in after this switching: {refusal.Problems[0] with { Place = default }}");

    public static GridEvent StandsDown(Network network, string method) =>
        new(EventKind.MethodChanged, network.Name, $"{method} takes over again after this switching");

    public IEstimator Create(Feeder feeder, EstimatorOptions options) => new SnapshotEstimator(feeder, options, Solver(options));
}
