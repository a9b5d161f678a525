using System.Numerics;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// How loads, generators and the supply are expected to move. The figures are those of measured households and solar
/// plants, and are only a start: <see cref="Inflation"/> scales them to the feeder at hand.
/// </summary>
internal sealed class ProcessModel
{
    private const double QuarterHourSeconds = 900;

    // Without news the filter drifts back to the model, which bounds its variances for good.
    private const double MemorySeconds = 12 * 3600;

    // Biases are learned in minutes, and after that only seem to be: remembered for longer, they drift away over a day.
    private const double BiasSeconds = 3600;

    // Appliances switch independently, so variance grows in proportion to the load: W² for each W.
    private const double LoadFastVariancePerWatt = 400;
    private const double LoadDriftVariancePerWatt = 300;
    private const double LoadFastSeconds = 20;
    private const double ReactiveVarianceFraction = 0.1;
    private const double ImbalanceVarianceFraction = 0.1;

    // Sigmas, as fractions of the unit's size: the fast part's own, and the level's change in a quarter of an hour.
    private const double GeneratorFastSigma = 0.08;
    private const double GeneratorReactiveSigma = 0.005;
    private const double CloudSigma = 0.06;
    private const double GeneratorFastSeconds = 60;
    private const double OwnDriftSigma = 0.03;
    private const double DemandDriftSigma = 0.04;
    private const double DaylightDriftSigma = 0.10;
    private const double SupplyDriftSigma = 0.002;
    private const double FlickerSigma = 0.0004;
    private const double FlickerSeconds = 3;
    private const double PhaseDriftSigma = 0.0005;
    private const double TapDriftSteps = 1.5;

    // How wrong the model may be at the start.
    private const double OwnStartSigma = 0.2;
    private const double DemandStartSigma = 0.35;
    private const double DaylightStartSigma = 0.6;
    private const double ImbalanceStartSigma = 0.06;
    private const double SupplyStartSigma = 0.03;
    private const double PhaseStartSigma = 0.01;
    private const double PhaseAngleFraction = 0.3;
    private const double TapStartSteps = 4;
    private const double RotationSigmaRad = 0.05;

    // Of the drop before an area's source: how wrong each phase of it is at the start, and how it moves in a quarter of an hour.
    private const double LoadDropSigma = 0.25;

    // A load that the model shows as next to nothing may still be a whole house.
    private const double SmallestFractionOfMedian = 0.3;

    private readonly StateLayout _layout;
    private readonly Inflation _inflation;

    public ProcessModel(StateLayout layout, Inflation inflation)
    {
        (_layout, _inflation) = (layout, inflation);
        double[] loads = [.. layout.Units.Where(unit => unit.Kind == UnitKind.Load).Select(unit => Complex.Abs(unit.NominalVa)).Where(va => va > 0).Order()];
        TypicalLoadVa = loads.Length > 0 ? loads[loads.Length / 2] : 1000;
        SizesVa = new double[layout.Units.Length];
        LastStep = new Disturbance(layout);
    }

    public double TypicalLoadVa { get; }

    /// <summary>The scale of each unit's changes: a load's level, a generator's rating.</summary>
    public double[] SizesVa { get; }

    public Disturbance LastStep { get; }

    public void Resize(State state)
    {
        for (var index = 0; index < SizesVa.Length; index++)
        {
            var unit = _layout.Units[index];
            var (level, nominal) = (Math.Sqrt(state.LevelVa(index).SquaredMagnitude()), Math.Sqrt(unit.NominalVa.SquaredMagnitude()));
            SizesVa[index] = unit.Kind switch
            {
                UnitKind.Load => Math.Max(level, Math.Max(0.1 * nominal, SmallestFractionOfMedian * TypicalLoadVa)),
                UnitKind.Generator => Math.Max(level, unit.HoldsVoltage || nominal == 0 ? Math.Max(nominal, 10 * TypicalLoadVa) : nominal),
                _ => SizesVa[unit.Parent] / _layout.Units[unit.Parent].LegCount + nominal,
            };
        }
    }

    /// <summary>The variance at which a power's fast part settles.</summary>
    public double FastVariance(int power)
    {
        var (kind, size, isReactive) = (_layout.Units[power / 2].Kind, SizesVa[power / 2], power % 2 == 1);
        var variance = kind == UnitKind.Generator
            ? (size * (isReactive && !_layout.Units[power / 2].HoldsVoltage ? GeneratorReactiveSigma : GeneratorFastSigma)).Squared()
            : LoadFastVariancePerWatt * size * Fraction(kind, isReactive);
        return variance * _inflation.OfPower(power);
    }

    public double FastSeconds(int power) => FastSeconds(_layout.Units[power / 2].Kind);

    /// <summary>The variance that a power's own level gains in a second.</summary>
    public double DriftVariancePerSecond(int power)
    {
        var (kind, size, isReactive) = (_layout.Units[power / 2].Kind, SizesVa[power / 2], power % 2 == 1);
        var variance = (OwnDriftSigma * size).Squared() + (kind == UnitKind.Generator ? 0 : LoadDriftVariancePerWatt * size);
        return variance * Fraction(kind, isReactive) * _inflation.OfDrift(kind) / QuarterHourSeconds;
    }

    /// <param name="isTapFree">Whether a tap may move without anyone telling.</param>
    public Disturbance Step(State state, double seconds, Func<int, bool> isTapFree)
    {
        var step = LastStep;
        step.SlowKept = Math.Exp(-seconds / MemorySeconds);
        step.FlickerKept = Math.Exp(-seconds / FlickerSeconds);
        step.BiasKept = Math.Exp(-seconds / BiasSeconds);
        var driftSeconds = MemorySeconds / 2 * (1 - step.SlowKept.Squared());
        var drift = Math.Sqrt(driftSeconds / QuarterHourSeconds);
        for (var kind = 0; kind < step.FastKept.Length; kind++)
        {
            step.FastKept[kind] = Math.Exp(-seconds / FastSeconds((UnitKind)kind));
        }

        for (var power = 0; power < _layout.PowerCount; power++)
        {
            step.FastVariance[power] = FastVariance(power) * (1 - step.FastKept[(int)_layout.Units[power / 2].Kind].Squared());
            step.LevelVariance[power] = DriftVariancePerSecond(power) * driftSeconds;
        }

        var clouds = CloudSigma * Math.Sqrt(_inflation.Of(NoiseSource.Clouds) * (1 - step.FastKept[(int)UnitKind.Generator].Squared()));
        SetPowerModes(step, state, DemandDriftSigma * drift, DaylightDriftSigma * drift, clouds);
        SetSupply(step, SupplyDriftSigma * drift * Math.Sqrt(_inflation.Of(NoiseSource.SupplyVoltage)), (PhaseDriftSigma * drift).Squared() * _inflation.Of(NoiseSource.SupplyPhases));
        AddLoadDrops(step, (LoadDropSigma * drift).Squared() * _inflation.Of(NoiseSource.SupplyPhases));
        for (var tap = 0; tap < _layout.TapBranches.Length; tap++)
        {
            step.ParameterVariance[_layout.FirstTap + tap] = isTapFree(tap) ? (TapDriftSteps * drift).Squared() : 0;
        }

        step.ParameterVariance.AsSpan(_layout.Rotation + 1).Fill(1 - step.BiasKept.Squared());
        return step;
    }

    /// <summary>A step that keeps nothing, and leaves the doubt that the model deserves before any reading.</summary>
    public Disturbance Start(State state, Func<int, bool> isTapFree)
    {
        var start = new Disturbance(_layout);
        for (var power = 0; power < _layout.PowerCount; power++)
        {
            var (kind, size, isReactive) = (_layout.Units[power / 2].Kind, SizesVa[power / 2], power % 2 == 1);
            var scale = isReactive ? Math.Abs(state.Level[power]) + (kind == UnitKind.Generator ? 0.1 : 0.2) * size : size;
            start.FastVariance[power] = FastVariance(power);
            start.LevelVariance[power] = (scale * (kind == UnitKind.Imbalance ? ImbalanceStartSigma : OwnStartSigma)).Squared();
        }

        SetPowerModes(start, state, DemandStartSigma, DaylightStartSigma, CloudSigma);
        SetSupply(start, SupplyStartSigma, PhaseStartSigma.Squared());
        AddLoadDrops(start, LoadDropSigma.Squared());
        for (var tap = 0; tap < _layout.TapBranches.Length; tap++)
        {
            start.ParameterVariance[_layout.FirstTap + tap] = isTapFree(tap) ? TapStartSteps.Squared() : 0;
        }

        start.ParameterVariance.AsSpan(_layout.Rotation + 1).Fill(1);
        return start;
    }

    private static double FastSeconds(UnitKind kind) => kind == UnitKind.Generator ? GeneratorFastSeconds : LoadFastSeconds;

    private static double Fraction(UnitKind kind, bool isReactive) =>
        (isReactive ? ReactiveVarianceFraction : 1) * (kind == UnitKind.Imbalance ? ImbalanceVarianceFraction : 1);

    private void SetPowerModes(Disturbance step, State state, double demandSigma, double daylightSigma, double cloudSigma)
    {
        for (var power = 0; power < _layout.PowerCount; power++)
        {
            var unit = _layout.Units[power / 2];
            var nominal = power % 2 == 0 ? unit.NominalVa.Real : unit.NominalVa.Imaginary;
            var isGenerator = _layout.Network.Injections[unit.Injection].Kind == Grid.InjectionKind.Generator;
            var isLoad = _layout.Units[unit.Parent].Kind == UnitKind.Load;
            step.Demand.Powers[power] = isLoad ? demandSigma * (0.8 * state.Level[power] + 0.2 * nominal) : 0;
            step.Daylight.Powers[power] = isGenerator ? daylightSigma * nominal : 0;
            step.Clouds.Powers[power] = isGenerator && power % 2 == 0 ? cloudSigma * nominal : 0;
        }
    }

    private void SetSupply(Disturbance step, double commonSigma, double phaseVariance)
    {
        step.ParameterVariance[_layout.Flicker] = FlickerSigma.Squared() * _inflation.Of(NoiseSource.Flicker) * (1 - step.FlickerKept.Squared());
        step.ParameterVariance[_layout.Rotation] = RotationSigmaRad.Squared();
        for (var leg = 0; leg < _layout.SourceLegCount; leg++)
        {
            step.SupplyVoltage.Parameters[2 * leg] = commonSigma;
            step.ParameterVariance[2 * leg] = phaseVariance;
            step.ParameterVariance[2 * leg + 1] = phaseVariance * PhaseAngleFraction.Squared();
        }
    }

    /// <summary>The source of an area is no substation: the loads before it move each phase's magnitude and angle on its own.</summary>
    private void AddLoadDrops(Disturbance step, double shareVariance)
    {
        var parameter = 0;
        foreach (var source in _layout.Network.Sources)
        {
            for (var part = 0; part < 2 * source.EmfVolts.Length; part++)
            {
                step.ParameterVariance[parameter++] += shareVariance * source.LoadDropPu.Squared();
            }
        }
    }
}
