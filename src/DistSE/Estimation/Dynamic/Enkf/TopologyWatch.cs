using System.Globalization;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>Applies reported switchings, and says when the filter has lastingly settled on another state than was reported.</summary>
internal sealed class TopologyWatch
{
    // A status is scanned later than the analogue values move. It gets a scan, or this long, to catch up.
    private const long PatienceUs = 10 * UnixTime.UsPerSecond;
    private const long SettlingUs = 4 * UnixTime.UsPerSecond;
    private const long Agreeing = long.MaxValue;
    private const long Raised = long.MinValue;

    private readonly FilterCore _core;
    private readonly SwitchSearch _search;
    private readonly ReportedTopology _reported;

    // Each tap and status sensor, and each switch that has none (sensor -1).
    private readonly (int Branch, int Sensor)[] _watched;
    private readonly long[] _contradictedSinceUs;
    private readonly int[] _switches;
    private readonly bool[] _groupedAsClosed;

    public TopologyWatch(FilterCore core, SwitchSearch search)
    {
        (_core, _search) = (core, search);
        var feeder = core.Layout.Feeder;
        _reported = new ReportedTopology(feeder, Topology);
        _switches = [.. search.Branches.Where(branch => feeder.Network.Branches[branch].Kind != BranchKind.Capacitor)];
        var sensed = feeder.Sensors.Index().Where(sensor => sensor.Item.IsDiscrete).Select(sensor => (Branch: feeder.Sites[sensor.Index].Index, Sensor: sensor.Index)).ToList();
        _watched = [.. sensed, .. _switches.Except(sensed.Select(pair => pair.Branch)).Select(branch => (branch, -1))];
        _contradictedSinceUs = [.. _watched.Select(_ => Agreeing)];
        _groupedAsClosed = [.. _switches.Select(branch => Topology[branch].Closed)];
    }

    public long SwitchedAtUs => _reported.SwitchedAtUs;

    private Topology Topology => _core.Point.Topology;

    public void Apply(Window window, WindowReport report)
    {
        _reported.Apply(window, report.Events);
        foreach (var sensor in _reported.Changed)
        {
            _core.Taps.Report(sensor, _reported.Latest(sensor)!.Value.Value);
        }

        _search.Overruled.Clear();
        foreach (var (branch, sensor) in _watched)
        {
            if (!IsTap(sensor) && Topology[branch].Closed != IsReportedClosed(branch, sensor < 0 ? null : _reported.Latest(sensor)?.Value))
            {
                _search.Overruled.Add(branch);
            }
        }

        var hasSwitched = false;
        for (var index = 0; index < _switches.Length; index++)
        {
            hasSwitched |= _groupedAsClosed[index] != Topology[_switches[index]].Closed;
            _groupedAsClosed[index] = Topology[_switches[index]].Closed;
        }

        if (hasSwitched)
        {
            _core.Regroup();
        }
    }

    public void Review(WindowReport report)
    {
        _reported.AddResiduals(report.Residuals);
        for (var index = 0; index < _watched.Length; index++)
        {
            var (branch, sensor) = _watched[index];
            var latest = sensor < 0 ? null : _reported.Latest(sensor);
            ref var sinceUs = ref _contradictedSinceUs[index];
            if (Contradiction(branch, sensor, latest?.Value) is not { } detail)
            {
                sinceUs = Agreeing;
                continue;
            }

            sinceUs = Math.Min(sinceUs, report.EndUs);
            var hasHadItsScan = latest is null || latest.Value.TimeUs > sinceUs;
            if (sinceUs != Raised && report.EndUs - sinceUs >= (hasHadItsScan ? SettlingUs : PatienceUs))
            {
                sinceUs = Raised;
                report.Events.Add(new GridEvent(EventKind.TopologySuspect, Topology.Network.Branches[branch].Name, detail));
            }
        }
    }

    /// <summary>Gives up whatever the filter had concluded against the reports.</summary>
    public void TrustReports()
    {
        _search.Overruled.Clear();
        foreach (var (branch, sensor) in _watched)
        {
            var value = sensor < 0 ? null : _reported.Latest(sensor)?.Value;
            if (!IsTap(sensor))
            {
                Topology[branch] = Topology[branch] with { Closed = IsReportedClosed(branch, value) };
            }
            else if (value is { } steps)
            {
                _core.Taps.Report(sensor, steps);
            }
        }
    }

    public void Save(BinaryWriter writer)
    {
        _reported.Save(writer);
        writer.WriteArray(_contradictedSinceUs);
        writer.WriteArray(_groupedAsClosed);
    }

    public void Restore(BinaryReader reader)
    {
        _reported.Restore(reader);
        reader.ReadArray(_contradictedSinceUs);
        reader.ReadArray(_groupedAsClosed);
    }

    private bool IsTap(int sensor) => sensor >= 0 && _core.Layout.Feeder.Sensors[sensor].Quantity == Quantity.Tap;

    private bool IsReportedClosed(int branch, double? reported) => reported is null ? Topology.Network.Branches[branch].InitialState.Closed : reported == 1;

    private string? Contradiction(int branch, int sensor, double? reported)
    {
        var state = Topology[branch];
        if (IsTap(sensor))
        {
            return reported is { } steps && Math.Abs(state.TapSteps - steps) > 0.6 + 2 * _core.Taps.Sigma(_core.Layout.TapOf[branch])
                ? string.Create(CultureInfo.InvariantCulture, $"the readings fit tap {Math.Round(state.TapSteps) + 0}, not the reported {steps}")
                : null;
        }

        return state.Closed == IsReportedClosed(branch, reported) ? null
            : $"the readings fit it being {(state.Closed ? "closed" : "open")}, against {(reported is null ? "the model" : "its status")}";
    }
}
