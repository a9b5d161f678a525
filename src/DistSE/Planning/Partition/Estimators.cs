using DistSE.Estimation;
using DistSE.Estimation.Partition;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Planning.Partition;

internal static class Estimators
{
    /// <summary>The estimator that the options ask for: one method, on the whole feeder or area by area.</summary>
    /// <exception cref="InputException">The method is unknown or unfit, or a line cannot be cut.</exception>
    public static IEstimator Create(Feeder feeder, EstimatorOptions options)
    {
        if (options.Partition.Equals("none", StringComparison.OrdinalIgnoreCase))
        {
            return Methods.Create(feeder, options);
        }

        var cuts = options.Partition.Equals("auto", StringComparison.OrdinalIgnoreCase)
            ? new PartitionPlanner(feeder, PartitionPlanner.Candidates(feeder, null), IndexWeights.Default).Search(PartitionPlanner.DefaultSeed)[0].Cuts
            : new CutRules(feeder, new Topology(feeder.Network)).Parse(options.Partition, "--partition", mustBeMetered: true);
        return new PartitionedEstimator(feeder, options, cuts);
    }
}
