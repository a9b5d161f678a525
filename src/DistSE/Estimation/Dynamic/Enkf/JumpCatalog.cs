using DistSE.Estimation.Screening;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>Lists the sudden real changes that the screening weighs against bad readings, with the sizes that they can have.</summary>
internal sealed class JumpCatalog(FilterCore core, InnovationCovariance innovation)
{
    // Any customer can switch on a large appliance, or this share of the whole feeder's load.
    private const double LargeApplianceWatts = 15e3;
    private const double FeederShare = 0.15;

    // What can go on in one place just as it goes off in another.
    private const double ApplianceWatts = 3e3;
    private const double CloudEdgeShare = 0.15;
    private const double RecentStepSeconds = 15;

    private const double LargestSupplyStep = 0.12;
    private const double LargestSupplyTurnRad = 0.1;

    private readonly Transfers _transfers = new(core.Workspace, core.Layout, innovation);
    private readonly double _wholeFeederVa = LargeApplianceWatts + core.Layout.Units.Sum(unit => unit.NominalVa.Magnitude);
    private double _recentStepWatts;

    private LoadGroups Groups => core.Covariance.Groups;

    public List<Jump> List(List<Row> rows, State state)
    {
        var groups = Describe(state);
        var loads = groups.Where(group => group.Kind == UnitKind.Load).ToList();
        var room = Math.Max(LargeApplianceWatts, FeederShare * loads.Sum(group => group.SizeVa));
        return
        [
            .. groups.SelectMany(group => JumpsOf(group, room)).Select(jump => jump with { Largest = _wholeFeederVa }),
            new Jump(JumpKind.ActivePower, -1, [.. loads.SelectMany(group => new[] { (2 * group.Index, group.Watts), (2 * group.Index + 1, group.Vars) })], -1, 2)
            {
                Largest = _wholeFeederVa / Math.Max(1, loads.Sum(group => group.SizeVa)),
            },
            new Jump(JumpKind.ActivePower, -1, [.. groups.Where(group => group.Kind == UnitKind.Generator).Select(group => (2 * group.Index, group.SizeVa))], -1, 1),
            .. SupplyJumps(),
            .. Enumerable.Range(0, core.Layout.TapBranches.Length).Select(tap => core.Taps.JumpOf(tap, state)),
            .. _transfers.For(rows, [.. groups.SelectMany(TransferRanges)]),
        ];
    }

    /// <summary>A step that was just taken may yet turn out to lie elsewhere.</summary>
    public void Remember(Explanation explanation, double seconds)
    {
        _recentStepWatts *= Math.Exp(-seconds / RecentStepSeconds);
        foreach (var found in explanation.Jumps.Where(found => found.Jump.Kind is JumpKind.ActivePower or JumpKind.ReactivePower))
        {
            var watts = Math.Abs(found.Size * found.Jump.Direction.Sum(part => part.Weight));
            _recentStepWatts = Math.Max(_recentStepWatts, Math.Min(watts, FeederShare * _wholeFeederVa));
        }
    }

    public void Save(BinaryWriter writer) => writer.Write(_recentStepWatts);

    public void Restore(BinaryReader reader) => _recentStepWatts = reader.ReadDouble();

    private static IEnumerable<Jump> JumpsOf(Group group, double room)
    {
        var (p, q, size) = (2 * group.Index, 2 * group.Index + 1, group.SizeVa);
        var highest = group.Kind == UnitKind.Generator ? group.MostRiseWatts : Math.Max(room, 2 * size);
        var toll = group.Kind == UnitKind.Imbalance ? 2 : 0;
        yield return new Jump(JumpKind.ActivePower, group.Index, [(p, 1)], -group.MostFallWatts, highest, toll);
        yield return new Jump(JumpKind.ReactivePower, group.Index, [(q, 1)], -(size + room) / 2, (size + room) / 2, toll + 2);
        if (group is { Kind: UnitKind.Load, Watts: > 0 })
        {
            yield return new Jump(JumpKind.ActivePower, group.Index, [(p, 1), (q, Math.Clamp(group.Vars / group.Watts, -1, 1))], -group.MostFallWatts, highest);
        }
    }

    private (double Lowest, double Highest)[] TransferRanges(Group group)
    {
        var watts = 1.5 * _recentStepWatts + (group.Kind == UnitKind.Generator ? CloudEdgeShare * group.SizeVa : ApplianceWatts);
        watts = group.Kind == UnitKind.Generator ? Math.Min(watts + ApplianceWatts, 1.3 * group.SizeVa) : watts;
        var vars = group.Kind == UnitKind.Generator ? watts / 10 : watts / 2;
        return [(-Math.Min(watts, group.MostFallWatts), watts), (-vars, vars)];
    }

    private Group[] Describe(State state)
    {
        var totals = new double[Groups.PowerCount];
        Groups.Sum(state.Level, totals);
        Groups.Sum(state.Fast, totals);
        return [.. Groups.Members.Select((units, group) => new Group(
            group, Groups.KindOf(group), totals[2 * group], totals[2 * group + 1], units.Sum(unit => core.Process.SizesVa[unit]),
            Math.Sqrt(Math.Max(0, core.Covariance.Values[2 * group, 2 * group]))))];
    }

    private IEnumerable<Jump> SupplyJumps()
    {
        var magnitudes = Enumerable.Range(0, core.Layout.SourceLegCount).Select(leg => Groups.PowerCount + 2 * leg).ToList();
        yield return new Jump(JumpKind.Supply, -1, [.. magnitudes.Select(state => (state, 1.0))], -LargestSupplyStep, LargestSupplyStep);
        foreach (var state in magnitudes)
        {
            yield return new Jump(JumpKind.Supply, -1, [(state, 1)], -LargestSupplyStep, LargestSupplyStep, Tolls.RareChange);
            yield return new Jump(JumpKind.Supply, -1, [(state + 1, 1)], -LargestSupplyTurnRad, LargestSupplyTurnRad, Tolls.RareChange);
        }
    }

    private readonly record struct Group(int Index, UnitKind Kind, double Watts, double Vars, double SizeVa, double SigmaWatts)
    {
        /// <summary>A load cannot fall below nothing, nor a generator pass its rating; the estimate of either may be off.</summary>
        public double MostFallWatts => Slack + Math.Max(0, Kind == UnitKind.Load ? Watts : SizeVa + Watts);

        public double MostRiseWatts => Slack + Math.Abs(Watts);

        private double Slack => 3 * SigmaWatts + 0.3 * SizeVa;
    }
}
