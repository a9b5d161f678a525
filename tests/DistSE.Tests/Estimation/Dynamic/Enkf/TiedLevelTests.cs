using DistSE.Estimation.Dynamic.Enkf;
using DistSE.Numerics;

namespace DistSE.Tests.Estimation.Dynamic.Enkf;

public class TiedLevelTests
{
    private const string OwnMeters = "p,scada,p,load.7a,1,total,kW,1\nq,scada,q,load.7a,1,total,kvar,1\n";

    [Fact]
    public void Only_a_load_with_both_fast_meters_is_tied()
    {
        var layout = new FilterCore(RegulatedFeeder.With(OwnMeters + "half,scada,p,load.7b,1,total,kW,1\n" + RegulatedFeeder.SmartMeters), 16, seed: 1).Layout;

        Assert.Equal(["load.7a"], layout.SelfMeteredLoads.Select(unit => layout.Network.Injections[layout.Units[unit].Injection].Name));
    }

    [Fact]
    public void A_tied_level_has_the_moments_of_the_members_through_forecasts_and_a_regrouping()
    {
        var core = new FilterCore(RegulatedFeeder.With(OwnMeters + RegulatedFeeder.HeadRtu), 4096, seed: 1);
        for (var window = 0; window < 20; window++)
        {
            core.Forecast(2);
        }

        core.Regroup();

        var power = 2 * core.Layout.SelfMeteredLoads[0];
        var state = core.Covariance.Groups.StateOf(power);
        var carried = core.Covariance.Groups.Tied.Read(0, core.Covariance.Values[state, state]);
        double[] level = [.. core.Ensemble.Level.Row(power)], total = [.. core.Ensemble.Fast.Row(power)];
        Lanes.AddScaled(total, 1, level);
        Assert.InRange(carried.Total / Lanes.MeanSquare(total), 0.93, 1.07);
        Assert.InRange(carried.Shared / Lanes.MeanProduct(total, level), 0.93, 1.07);
        Assert.InRange(carried.Level / Lanes.MeanSquare(level), 0.93, 1.07);
    }

    [Fact]
    public void A_lasting_jump_goes_to_the_level_and_a_passing_one_does_not()
    {
        Assert.InRange(ShareAfterJump(isLasting: true), 0.99, 1);
        Assert.InRange(ShareAfterJump(isLasting: false), 0, 0.01);
    }

    private static double ShareAfterJump(bool isLasting)
    {
        var covariance = new FilterCore(RegulatedFeeder.With(OwnMeters), 16, seed: 1).Covariance;
        var (state, direction) = (covariance.Groups.LevelCount, new double[covariance.Groups.StateCount]);
        direction[state] = 1;
        covariance.AddJump(1000 * covariance.Values[state, state], direction, isLasting);
        return covariance.Groups.LevelShare(state);
    }
}
