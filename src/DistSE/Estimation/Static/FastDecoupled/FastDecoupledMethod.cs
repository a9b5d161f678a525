using DistSE.Metering;

namespace DistSE.Estimation.Static.FastDecoupled;

/// <summary>Fast decoupled estimation by complex normalisation (Zhou, Wei, Sun, Chen and Zang).</summary>
internal sealed class FastDecoupledMethod : IEstimationMethod
{
    public const string MethodName = "fast-decoupled";

    public string Name => MethodName;

    public IEstimator Create(Feeder feeder, EstimatorOptions options)
    {
        Scope.RefuseConverters(feeder.Network, Name);
        Scope.RefuseUngroundedLoads(feeder.Network, Name);
        return new SnapshotEstimator(feeder, options, BadDataRemoval.Around(new FastDecoupledSolver(feeder), options));
    }
}
