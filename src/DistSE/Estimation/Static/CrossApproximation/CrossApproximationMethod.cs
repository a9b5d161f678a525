using DistSE.Metering;

namespace DistSE.Estimation.Static.CrossApproximation;

/// <summary>Cross approximation for radial feeders (Wang, Chen, Chen, Shen and Xiao).</summary>
internal sealed class CrossApproximationMethod : IEstimationMethod
{
    public const string MethodName = "cross-approximation";

    public string Name => MethodName;

    public IEstimator Create(Feeder feeder, EstimatorOptions options)
    {
        Scope.RefuseConverters(feeder.Network, Name);
        Scope.RefuseUngroundedLoads(feeder.Network, Name);
        return new SnapshotEstimator(feeder, options, BadDataRemoval.Around(new CrossApproximationSolver(feeder), options));
    }
}
