using DistSE.Metering;

namespace DistSE.Estimation.Static;

/// <summary>Least squares over equivalent currents with a constant gain, with bad data removed.</summary>
internal sealed class LinearMethod : IEstimationMethod
{
    public string Name => "linear";

    public IEstimator Create(Feeder feeder, EstimatorOptions options) =>
        new SnapshotEstimator(feeder, options, BadDataRemoval.Around(new ConstantGain(), options));
}
