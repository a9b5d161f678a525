using System.Numerics;
using DistSE.Estimation;
using DistSE.Estimation.Static;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;
using DistSE.Planning.Placement;
using DistSE.Simulation;
using DistSE.Tests.Estimation.Static;

namespace DistSE.Tests.Planning.Placement;

public class BudgetPlannerTests
{
    private static readonly Feeder Thin = MeterLayout.Create(MeteredCase.Ieee33, MeterPlan.Thin with { SmartMeterShare = 0 }, seed: 1);

    [Fact]
    public void In_simulation_three_planned_sites_beat_the_median_of_random_ones()
    {
        var plan = new BudgetPlanner(Thin, new HashSet<int>()).Plan(3).ToList();
        var (planned, random) = (Simulate(Thin, [.. plan.Select(site => site.Bus)], runs: 20), new RandomStream(1));
        double[] others = [.. Enumerable.Range(0, 9).Select(_ => Simulate(Thin, [.. random.Shuffled(Enumerable.Range(0, 33)).Take(3)], runs: 20).Variance).Order()];
        TestContext.Current.TestOutputHelper!.WriteLine($"predicted {plan[^1].Error}; simulated {planned}; median of random variances {others[4]:e2}");
        Assert.InRange(planned.Variance, 0, others[4]);

        // A load's P and Q are guessed apart but move together, and their effects on an angle then partly cancel.
        Assert.InRange(planned.MagnitudePu / plan[^1].Error.MagnitudePu, 0.85, 1.15);
        Assert.InRange(planned.AngleRad / plan[^1].Error.AngleRad, 0.65, 1.15);
    }

    [Fact]
    public void Where_loads_are_metered_the_predicted_sigmas_match_the_errors()
    {
        var feeder = MeterLayout.Create(Thin.Network, MeterPlan.Thin with { SmartMeterShare = 0, Loads = true }, seed: 1);
        var plan = new BudgetPlanner(feeder, new HashSet<int>()).Plan(3).ToList();
        var errors = Simulate(feeder, [.. plan.Select(site => site.Bus)], runs: 80);
        TestContext.Current.TestOutputHelper!.WriteLine($"predicted {plan[^1].Error}; simulated {errors}");
        Assert.InRange(errors.MagnitudePu / plan[^1].Error.MagnitudePu, 0.85, 1.15);
        Assert.InRange(errors.AngleRad / plan[^1].Error.AngleRad, 0.85, 1.15);
    }

    [Fact]
    public void A_shortlist_loses_little_against_trying_every_bus()
    {
        var full = new BudgetPlanner(Thin, new HashSet<int>()).Plan(3).Last();
        var shortlisted = new BudgetPlanner(Thin, new HashSet<int>()) { Tried = 6 }.Plan(3).Last();
        Assert.InRange(Math.Sqrt(shortlisted.Error.Variance / full.Error.Variance), 0.9, 1.1);
    }

    [Fact]
    public void A_forbidden_bus_is_passed_over()
    {
        var best = new BudgetPlanner(Thin, new HashSet<int>()).Plan(1).Single();
        var next = new BudgetPlanner(Thin, new HashSet<int> { best.Bus }).Plan(1).Single();
        Assert.NotEqual(best.Bus, next.Bus);
        Assert.True(next.Error.Variance >= best.Error.Variance);
    }

    [Fact]
    public void The_survey_finds_islands_critical_readings_and_redundancy()
    {
        // The loads at 17 and 18 are known only together, by the flow into 17.
        var sensors = new MeteredCase(MeteredCase.Ieee33, sensor => sensor.Element.StartsWith("load", StringComparison.Ordinal)
            ? !sensor.Element.StartsWith("load.17", StringComparison.Ordinal) && !sensor.Element.StartsWith("load.18", StringComparison.Ordinal)
            : sensor.Element == "line.1-2" && sensor.Quantity is Quantity.VoltageMagnitude or Quantity.VoltageAngle).Feeder.Sensors;
        var flow = sensors.Where(sensor => sensor.Element.StartsWith("load.16", StringComparison.Ordinal)).Select(sensor => sensor with { Id = $"flow.{sensor.Id}", Element = "line.16-17" }).ToList();
        var feeder = new Feeder(Thin.Network, [.. sensors, .. flow, .. flow.Select(sensor => sensor with { Id = $"twin.{sensor.Id}" })]);
        var survey = new MeterSurvey(feeder);

        Assert.Equal(["18"], survey.UnseenBuses.Select(bus => feeder.Network.Buses[bus].Name));
        Assert.Equal([32, 1], survey.Islands.Select(island => island.Length));
        Assert.Equal((feeder.Sensors.Length, feeder.Sensors.Length - 6), (survey.Readings, survey.Determined));
        Assert.Equal(Enumerable.Range(0, sensors.Length - 6), survey.CriticalSensors);
        Assert.Equal("18", feeder.Network.Buses[survey.BusSigmas.MaxBy(bus => bus.Sigma.MagnitudePu).Bus].Name);
    }

    /// <summary>Many short runs, since each draws the instruments' biases anew.</summary>
    private static ExpectedError Simulate(Feeder existing, int[] sites, int runs)
    {
        var feeder = new Feeder(existing.Network, [.. existing.Sensors, .. sites.SelectMany(new PmuSensors(existing).At)]);
        var frame = new SnapshotModel(existing, new Topology(feeder.Network), new EstimatorOptions()).Sources;
        var sensorOf = feeder.Sensors.Index().ToDictionary(sensor => sensor.Item.Id, sensor => sensor.Index);
        List<(double Magnitude, double Angle)> errors = [];
        for (var seed = 1; seed <= runs; seed++)
        {
            var simulator = new Simulator(feeder, new SimulationOptions { Seed = seed, IdealTiming = true, PmuFramesPerSecond = 1 });
            var raw = simulator.Run(2).SelectMany(batch => batch.Readings).Where(reading => reading.TimeUs == simulator.StartUs + MeteredCase.PeriodUs).ToList();
            Reading[] readings = [.. raw.Select(reading => new Reading(sensorOf[reading.Sensor], reading.TimeUs, reading.Value * feeder.Sensors[sensorOf[reading.Sensor]].SiPerUnit))];
            var estimate = Methods.Create(feeder, new EstimatorOptions { Method = "wls" }).Step(new Window(raw[0].TimeUs, MeteredCase.PeriodUs, readings));
            var truth = frame.InModelFrame(feeder.Network, simulator.TruthAt(estimate.TimeUs).Phasors);
            errors.AddRange(feeder.Network.Nodes.Select((_, node) =>
                ((Complex.Abs(estimate.Phasors[node]) - Complex.Abs(truth[node])) / feeder.Network.BaseVolts(node), (estimate.Phasors[node] / truth[node]).Phase)));
        }

        return new ExpectedError(Math.Sqrt(errors.Average(error => error.Magnitude * error.Magnitude)), Math.Sqrt(errors.Average(error => error.Angle * error.Angle)));
    }
}
