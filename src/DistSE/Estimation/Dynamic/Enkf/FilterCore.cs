using System.Numerics;
using DistSE.Estimation.Screening;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>The filter's belief about the feeder, and the models that every stage of a step works with.</summary>
internal sealed class FilterCore
{
    // Groups beyond what the sensors can tell apart cost time and add nothing.
    private const int FewestGroups = 48;
    private const double GroupsPerReading = 0.25;
    private const int MostSlowSensorsToGroupBy = 64;

    private readonly HoltForecast _forecast;
    private readonly TypicalValues _typicals;

    public FilterCore(Feeder feeder, int members, int seed)
    {
        Layout = new StateLayout(feeder, NominalLegVa(feeder.Network));
        Point = new OperatingPoint(Layout, new Topology(feeder.Network));
        Linearization = new Linearization(Layout, Point);
        Inflation = new Inflation(Layout);
        Process = new ProcessModel(Layout, Inflation);
        _typicals = new TypicalValues(Layout);
        Readings = new ReadingModel(Layout, Point, Linearization, Inflation, _typicals);
        Sensitivity = new Sensitivity(Workspace, Layout, Linearization, Readings, _typicals);
        Ensemble = new Ensemble(Workspace, Layout, members, new RandomStream(seed));
        _forecast = new HoltForecast(Layout);
        using var memory = Workspace.Borrow();
        Process.Resize(Ensemble.Mean);
        Covariance = new GainCovariance(Layout, FindGroups(null) ?? throw new InputException($"the power flow of {feeder.Network.Name} has no solution at its nominal loads"));
        Taps = new TapTracker(Layout, Ensemble, Covariance, new ParameterUpdate(Ensemble, Covariance));
        Disturb(Process.Start(Ensemble.Mean, Taps.IsFree));
    }

    public Workspace Workspace { get; } = new();

    public StateLayout Layout { get; }

    public OperatingPoint Point { get; }

    public Linearization Linearization { get; }

    public Inflation Inflation { get; }

    public ProcessModel Process { get; }

    public ReadingModel Readings { get; }

    public Sensitivity Sensitivity { get; }

    public Ensemble Ensemble { get; }

    public GainCovariance Covariance { get; }

    public TapTracker Taps { get; }

    public void Forecast(double seconds)
    {
        Process.Resize(Ensemble.Mean);
        Covariance.Groups.ShareBy(Process.SizesVa);
        var step = Process.Step(Ensemble.Mean, seconds, Taps.IsFree);
        _forecast.Advance(Ensemble.Mean, step, seconds, Process.SizesVa);
        Disturb(step);
    }

    /// <summary>After a switching the sensors see other sums of loads. What was learned of each load stays.</summary>
    public void Regroup()
    {
        _typicals.Forget();
        if (FindGroups(Covariance.Groups) is { } groups)
        {
            Covariance.Regroup(groups, Ensemble);
        }
    }

    /// <summary>Back to the model's loads, with the doubt that they deserve. The next analysis is then a static estimate.</summary>
    public void Restart()
    {
        var nominal = State.Nominal(Layout);
        Ensemble.Restart(nominal);
        _forecast.Restart();
        Inflation.Restart();
        Covariance.Clear();
        Array.Clear(Point.Phasors);
        _typicals.Forget();
        Taps.Unpin();
        Process.Resize(nominal);
        Disturb(Process.Start(nominal, Taps.IsFree));
    }

    public void Save(BinaryWriter writer)
    {
        Point.Topology.Save(writer);
        writer.WriteArray(Point.Phasors);
        Inflation.Save(writer);
        _typicals.Save(writer);
        Ensemble.Save(writer);
        _forecast.Save(writer);
        Covariance.Save(writer);
        Taps.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        Point.Topology.Restore(reader);
        reader.ReadArray(Point.Phasors);
        Inflation.Restore(reader);
        _typicals.Restore(reader);
        Ensemble.Restore(reader);
        _forecast.Restore(reader);
        Covariance.Restore(reader);
        Taps.Restore(reader);
    }

    /// <summary>A generator that holds a voltage, or a converter under control, starts from what the power flow gives it.</summary>
    private static Complex[] NominalLegVa(Network network)
    {
        Complex[] legVa = [.. network.Injections.SelectMany(injection => injection.Legs, (_, leg) => leg.NominalVa)];
        var controlled = network.Injections.Index().Where(pair => pair.Item.HeldVoltagePu is not null || pair.Item.Kind == InjectionKind.Converter).ToList();
        var phasors = controlled.Count > 0 ? new PowerFlow(new Topology(network)).Solve() : [];
        foreach (var (index, injection) in controlled)
        {
            foreach (var (phasor, leg) in Enumerable.Range(network.InjectionPhasor(index), injection.Legs.Length).Zip(injection.Legs))
            {
                legVa[phasor - network.Nodes.Length] = ResultLayout.Across(phasors, leg.From, leg.To) * Complex.Conjugate(phasors[phasor]);
            }
        }

        return legVa;
    }

    private void Disturb(Disturbance step)
    {
        Ensemble.Disturb(step, Covariance.Groups);
        Covariance.Disturb(step);
    }

    private LoadGroups? FindGroups(LoadGroups? present)
    {
        if (!Point.TrySolve(Ensemble.Mean))
        {
            return null;
        }

        Linearization.Refresh();
        var sensors = Layout.Feeder.Sensors;
        var slow = Layout.SlowMeters.Where(meter => !meter.IsLocal).Select(meter => meter.Sensor).ToList();
        var rows = Enumerable.Range(0, sensors.Length).Where(sensor => Layout.IsFast[sensor])
            .Concat(slow.Where((_, index) => index % (1 + slow.Count / MostSlowSensorsToGroupBy) == 0))
            .Select(sensor => new Row(sensor)).ToList();
        Sensitivity.Compute(rows);
        double[] variances = [.. Enumerable.Range(0, Layout.PowerCount).Select(Process.FastVariance)];
        for (var lane = 0; lane < rows.Count; lane++)
        {
            // A reading cannot tell loads apart more finely than its noise, nor than a small part of all that it sees.
            var seen = Enumerable.Range(0, variances.Length).Sum(power => variances[power] * Sensitivity.ByPower[power, lane].Squared());
            var sigma = Math.Sqrt(sensors[rows[lane].Sensor].NoiseVariance(Readings.Value(rows[lane].Sensor)) + 1e-3 * seen + 1e-18);
            for (var power = 0; power < variances.Length; power++)
            {
                Sensitivity.ByPower[power, lane] /= sigma;
            }
        }

        var mostGroups = FewestGroups + (int)(GroupsPerReading * (rows.Count - 2 * Layout.SelfMeteredLoads.Length));
        var groups = LoadGroups.Find(Layout, new LoadClusters(Sensitivity.ByPower, variances), mostGroups, present, unit => Point.IsLegLive(Layout.Units[unit].FirstLeg));
        groups.ShareBy(Process.SizesVa);
        return groups;
    }
}
