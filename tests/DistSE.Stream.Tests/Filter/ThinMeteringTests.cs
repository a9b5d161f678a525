using DistSE.Benchmarks.Robustness;
using DistSE.Estimation;
using DistSE.Metering;
using DistSE.Simulation;

namespace DistSE.Stream.Tests.Filter;

public class ThinMeteringTests
{
    [Fact]
    public void In_a_total_outage_the_band_widens_honestly_and_narrows_again()
    {
        using var run = Watched.Run(RegulatedFeeder.AllMeters, new Fault(FaultKind.Silence, "all").At(120, forSeconds: 480));

        var (before, during) = (run.Play(120), run.Play(480));
        run.Play(20);
        var after = run.Play(60);

        Assert.InRange(during.MeanSigmaPu!.Value / before.MeanSigmaPu!.Value, 3, 30);
        Assert.InRange(during.Inside95!.Value, 0.85, 1);
        Assert.InRange(after.MeanSigmaPu!.Value / before.MeanSigmaPu.Value, 0.7, 1.3);
        Assert.Empty(run.Alarms());
    }

    [Fact]
    public void Smart_meters_alone_learn_the_loads_and_the_voltage()
    {
        var voltages = string.Concat("abc".Select(phase => $"ami-v.{phase},ami,v_mag,bus.7,,{phase},V,,0.1,,,900\n"));
        using var run = Watched.Run(RegulatedFeeder.SmartMeters + RegulatedFeeder.Positions + voltages);
        run.Play(2800);

        var errors = run.Play(1800);

        errors.AssertAccurate(5e-3);
        Assert.InRange(errors.MeanSigmaPu!.Value, 1e-3, 8e-3);
        Assert.InRange(errors.Inside95!.Value, 0.8, 1);
        Assert.Empty(run.Alarms());
    }

    [Fact]
    public void Smart_meters_that_read_only_power_are_enough()
    {
        using var run = Watched.Run(RegulatedFeeder.SmartMeters);
        run.Play(1000);

        var learned = run.Play(800);

        var (estimate, load) = (run.Last!.Estimate, RegulatedFeeder.Network.FindElement("load.7a")!.Value.Index);
        var sigmaWatts = estimate.Sigma!.LoadVa[load].Real;
        Assert.InRange(sigmaWatts, 1e3, 0.15 * RegulatedFeeder.Network.Injections[load].NominalVa.Real);
        Assert.Equal(run.Simulator.TruthAt(estimate.TimeUs).LoadVa(load).Real, estimate.LoadVa(load).Real, 3 * sigmaWatts);
        Assert.InRange(learned.Inside95!.Value, 0.85, 1);
        Assert.Empty(run.Alarms());
    }

    [Fact]
    public void A_current_magnitude_is_understood_while_the_sun_reverses_its_flow()
    {
        using var run = Watched.Run(RegulatedFeeder.HeadRtu + RegulatedFeeder.Amps("far", "line.4-5") + RegulatedFeeder.SolarMeter + RegulatedFeeder.SmartMeters);
        var row = Array.FindIndex(run.Simulator.Truth.Layout.Flows, flow => RegulatedFeeder.Network.Branches[flow.Branch].Name == "line.4-5");
        var signs = new List<(int True, int Estimated)>();
        run.Results.Subscribe(result => signs.Add((Direction(run.Simulator.TruthAt(result.TimeUs)), Direction(result.Estimate))));

        Assert.InRange(run.Play(3600).CurrentRmseAmps!.Value, 0, 2.5);

        var clear = signs.Skip(500).Where(sign => sign.True != 0).ToList();
        Assert.Equal([-1, 1], clear.Select(sign => sign.True).Distinct().Order());
        Assert.InRange(clear.Count(sign => sign.Estimated == -sign.True), 0, clear.Count / 100);
        Assert.Empty(run.Alarms());

        int Direction(Estimate estimate) =>
            (estimate.Phasors[estimate.Layout.Flows[row].Node] * System.Numerics.Complex.Conjugate(estimate.Amps(row))).Real is var watts && Math.Abs(watts) > 15e3 ? Math.Sign(watts) : 0;
    }

    [Fact]
    public void Virtual_readings_are_nearer_the_true_loads_than_held_ones()
    {
        var (virtualError, virtualCount) = FillError(AmiFill.Virtual);
        var (heldError, heldCount) = FillError(AmiFill.Hold);

        Assert.InRange(virtualError / heldError, 0.1, 0.9);
        Assert.InRange(heldCount, 0.9 * virtualCount, virtualCount);
        Assert.Equal(0, FillError(AmiFill.None).Count);
    }

    [Fact]
    public void A_restored_filter_goes_on_bit_for_bit_through_faults_and_switchings()
    {
        using var run = Watched.Run(
            RegulatedFeeder.AllMeters.Replace("reg.tap,scada,tap,transformer.reg,2\n", "ami-v,ami,v_mag,bus.7,,a,V,,0.1,,,900\n", StringComparison.Ordinal)
                + "own.p,scada,p,load.7a,1,total,kW,1\nown.q,scada,q,load.7a,1,total,kvar,1\n",
            new Fault(FaultKind.Sign, "mid.p.a").At(860, forSeconds: 50),
            new Fault(FaultKind.Switch, "line.sw") { IsReported = false }.At(901, forSeconds: 40),
            new Fault(FaultKind.Tap, "transformer.reg").At(961));
        var results = new List<Stream.Pipeline.WindowResult>();
        run.Results.Subscribe(results.Add);
        run.Play(1020);

        var filter = Methods.Create(run.Simulator.Feeder, new EstimatorOptions());
        foreach (var (index, result) in results.Index())
        {
            filter = index > 420 ? Restored(filter, result.Feeder) : filter;
            var estimate = filter.Step(result.Window!);
            Assert.Equal(result.Estimate.Phasors, estimate.Phasors);
            Assert.Equal(result.Estimate.Sigma!.CurrentAmps, estimate.Sigma!.CurrentAmps);
            Assert.Equal(result.Estimate.Residuals, estimate.Residuals);
            Assert.Equal(result.Estimate.VirtualAmi, estimate.VirtualAmi);
        }
    }

    private static IEstimator Restored(IEstimator filter, Feeder feeder)
    {
        using var bytes = new MemoryStream();
        filter.Save(new BinaryWriter(bytes));
        bytes.Position = 0;
        var restored = Methods.Create(feeder, new EstimatorOptions());
        restored.Restore(new BinaryReader(bytes));
        return restored;
    }

    private static (double RmsWatts, int Count) FillError(AmiFill fill)
    {
        var feeder = RegulatedFeeder.With(RegulatedFeeder.Rtus + RegulatedFeeder.SolarMeter + RegulatedFeeder.SmartMeters);
        using var run = new SimulatedRun(feeder, new SimulationOptions(), new EstimatorOptions { AmiFill = fill });
        run.Play(1000);
        var errors = new List<double>();
        run.Results.Subscribe(result => errors.AddRange(
            from reading in result.Estimate.VirtualAmi
            let site = feeder.Sites[reading.Sensor]
            where feeder.Sensors[reading.Sensor].Quantity == Quantity.ActivePower && feeder.Network.Injections[site.Index].Kind == Grid.InjectionKind.Load
            select reading.Value - run.Simulator.TruthAt(result.TimeUs).LoadVa(site.Index).Real));
        run.Play(1800);
        return (Math.Sqrt(errors.Sum(error => error * error) / Math.Max(1, errors.Count)), errors.Count);
    }
}
