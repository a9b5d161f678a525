using System.Numerics;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Estimation.Dynamic.Enkf;

internal enum UnitKind
{
    Load,

    /// <summary>What one phase of a multi-phase load draws beyond an equal share.</summary>
    Imbalance,
    Generator,
}

/// <summary>Something with a P and a Q of its own, spread equally over consecutive legs.</summary>
/// <param name="Parent">For an imbalance, its load's unit; otherwise the unit itself.</param>
internal readonly record struct Unit(UnitKind Kind, int Injection, int FirstLeg, int LegCount, Complex NominalVa, int Parent)
{
    /// <summary>Whether a controller moves its reactive power as freely as its active power.</summary>
    public bool HoldsVoltage { get; init; }
}

/// <summary>
/// What the filter estimates. Powers: P of unit u at 2u and Q at 2u + 1, in W and var. Parameters: each source leg's
/// relative magnitude and angle, the fast flicker of all the magnitudes, the taps, the PMUs' common rotation,
/// and the sensors' biases in units of their sigma.
/// </summary>
internal sealed class StateLayout
{
    private const double ShortestSlowIntervalSeconds = 10;

    public StateLayout(Feeder feeder, Complex[] legVa)
    {
        Feeder = feeder;
        Units = [.. MakeUnits(legVa)];
        var unitsOfLeg = Units.Index().SelectMany(unit => Enumerable.Range(unit.Item.FirstLeg, unit.Item.LegCount), (unit, leg) => (unit.Index, leg))
            .ToLookup(pair => pair.leg, pair => pair.Index);
        UnitsOfLeg = [.. Enumerable.Range(0, legVa.Length).Select(leg => unitsOfLeg[leg].ToArray())];

        var sensedTaps = Enumerable.Range(0, feeder.Sensors.Length).Where(sensor => feeder.Sensors[sensor].Quantity == Quantity.Tap)
            .Select(sensor => feeder.Sites[sensor].Index).ToHashSet();
        TapBranches = [.. Enumerable.Range(0, Network.Branches.Length).Where(branch => Network.Branches[branch].Tap?.IsRegulated == true || sensedTaps.Contains(branch))];
        TapOf = [.. Enumerable.Range(0, Network.Branches.Length).Select(branch => Math.Max(-1, Array.BinarySearch(TapBranches, branch)))];
        SourceLegCount = Network.LegNodes.Length - legVa.Length;

        // A converter's DC link is no part of the network that the filter models.
        bool[] isAnalogue = [.. feeder.Sensors.Select((sensor, index) => !sensor.IsDiscrete && feeder.Sites[index].DcLink is null)];
        IsSlow = [.. feeder.Sensors.Select((sensor, index) => isAnalogue[index] && (sensor.Class == MeterClass.Ami || sensor.IntervalSeconds >= ShortestSlowIntervalSeconds))];
        IsFast = [.. isAnalogue.Select((analogue, index) => analogue && !IsSlow[index])];
        var next = Rotation + 1;
        BiasOf = [.. feeder.Sensors.Select((sensor, index) => IsFast[index] && sensor.BiasVariance(1) > 0 ? next++ : -1)];
        ParameterCount = next;
        PartnerOf = PairCurrentPhasors(feeder);
        var meters = MeteredPowers.AllOf(feeder, Units);
        SlowMeters = Array.FindAll(meters, meter => IsSlow[meter.Sensor]);
        var seenAlone = meters.Where(meter => IsFast[meter.Sensor] && meter.Powers.Length == 1).Select(meter => meter.Powers[0].Power).ToHashSet();
        SelfMeteredLoads = [.. Enumerable.Range(0, Units.Length).Where(unit => Units[unit].Kind == UnitKind.Load && seenAlone.Contains(2 * unit) && seenAlone.Contains(2 * unit + 1))];
    }

    public Feeder Feeder { get; }

    public Network Network => Feeder.Network;

    public Unit[] Units { get; }

    public int[][] UnitsOfLeg { get; }

    public int[] TapBranches { get; }

    /// <summary>For each branch, its place among <see cref="TapBranches"/>, or -1.</summary>
    public int[] TapOf { get; }

    /// <summary>For each sensor, whether its readings are minutes apart and describe the past.</summary>
    public bool[] IsSlow { get; }

    /// <summary>For each sensor, whether it gives an analogue value of the present window.</summary>
    public bool[] IsFast { get; }

    /// <summary>For each sensor, the parameter that is its bias, or -1.</summary>
    public int[] BiasOf { get; }

    /// <summary>For each half of a current phasor, the sensor that is the other half; otherwise -1.</summary>
    public int[] PartnerOf { get; }

    public MeteredPowers[] SlowMeters { get; }

    /// <summary>The units whose P and Q each have a fast sensor that sees nothing else.</summary>
    public int[] SelfMeteredLoads { get; }

    public int SourceLegCount { get; }

    public int PowerCount => 2 * Units.Length;

    public int ParameterCount { get; }

    public int Flicker => 2 * SourceLegCount;

    public int FirstTap => Flicker + 1;

    /// <summary>Also the number of parameters that act on the network.</summary>
    public int Rotation => FirstTap + TapBranches.Length;

    private static int[] PairCurrentPhasors(Feeder feeder)
    {
        int[] partners = [.. feeder.Sensors.Select(_ => -1)];
        var currents = feeder.Sensors.Index().Where(sensor => sensor.Item.Quantity is Quantity.CurrentMagnitude or Quantity.CurrentAngle);
        foreach (var place in currents.GroupBy(sensor => (sensor.Item.Class, sensor.Item.Element, sensor.Item.Terminal, sensor.Item.Phase, sensor.Item.Device)))
        {
            foreach (var (magnitude, angle) in place.Where(sensor => !sensor.Item.IsAngle).Zip(place.Where(sensor => sensor.Item.IsAngle)))
            {
                (partners[magnitude.Index], partners[angle.Index]) = (angle.Index, magnitude.Index);
            }
        }

        return partners;
    }

    private List<Unit> MakeUnits(Complex[] legVa)
    {
        var units = new List<Unit>();
        foreach (var (index, injection) in Network.Injections.Index())
        {
            var (first, count, parent) = (Network.InjectionPhasor(index) - Network.Nodes.Length, injection.Legs.Length, units.Count);
            var totalVa = legVa.Skip(first).Take(count).Aggregate(Complex.Zero, Complex.Add);
            var isBalanced = legVa.Skip(first).Take(count).All(va => Complex.Abs(va * count - totalVa) <= 1e-2 * Complex.Abs(totalVa));
            units.Add(new Unit(injection.Kind == InjectionKind.Load ? UnitKind.Load : UnitKind.Generator, index, first, count, totalVa, parent)
            {
                HoldsVoltage = injection.HeldVoltagePu is not null || injection.Kind == InjectionKind.Converter,
            });
            if (count > 1 && (injection.Kind != InjectionKind.Generator || !isBalanced))
            {
                units.AddRange(Enumerable.Range(first, count).Select(leg => new Unit(UnitKind.Imbalance, index, leg, 1, legVa[leg] - totalVa / count, parent)));
            }
        }

        return units;
    }
}
