using DistSE.Metering;

namespace DistSE.Estimation.Dynamic.VoltageState;

/// <summary>The ensemble Kalman filter over voltages, as published by Wang, Xing, Qu, Xin and Guo.</summary>
internal sealed class EnkfVoltageMethod : IEstimationMethod
{
    private const int PublishedMembers = 400;

    public string Name => "enkf-voltage";

    public MethodSettings Uses => MethodSettings.Ensemble;

    public IEstimator Create(Feeder feeder, EstimatorOptions options)
    {
        var members = options.Members ?? PublishedMembers;
        FilterCost.Of(feeder, members, isUnscented: false).RequireAffordable(Name);
        return new VoltageFilter(feeder, options, new MemberCloud(members, options.Relaxation, options.Seed));
    }
}

/// <summary>That paper's baseline: an unscented Kalman filter with the same state, forecast and readings.</summary>
internal sealed class UkfMethod : IEstimationMethod
{
    public string Name => "ukf";

    public MethodSettings Uses => MethodSettings.None;

    public IEstimator Create(Feeder feeder, EstimatorOptions options)
    {
        FilterCost.Of(feeder, 4 * feeder.Network.Nodes.Length + 1, isUnscented: true).RequireAffordable(Name);
        return new VoltageFilter(feeder, options, new SigmaPointCloud());
    }
}
