using DistSE.Metering;

namespace DistSE.Estimation.Static.Robust;

/// <summary>Virtual PMUs and M-estimation under bounded uncertainty (Xu, Liu, Li and Lu).</summary>
internal sealed class RobustMethod : IEstimationMethod
{
    public string Name => "robust";

    public MethodSettings Uses => MethodSettings.PseudoMeasurements | MethodSettings.Tolerances;

    public IEstimator Create(Feeder feeder, EstimatorOptions options) => new SnapshotEstimator(feeder, options, new RobustSolver(feeder, options));
}
