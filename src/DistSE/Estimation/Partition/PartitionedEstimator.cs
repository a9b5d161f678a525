using System.Runtime.ExceptionServices;
using DistSE.Estimation.Static;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Estimation.Partition;

/// <summary>
/// Runs any method on each area of a feeder, side by side, and joins the results. While a reported switching leaves a cut
/// in a loop or without supply, its two areas run as one.
/// </summary>
internal sealed class PartitionedEstimator : IEstimator
{
    private const int FormatVersion = 1;

    private readonly Feeder _feeder;
    private readonly EstimatorOptions _options;
    private readonly int[] _cutBranches;
    private readonly Topology _topology;
    private readonly ReportedTopology _reported;
    private readonly EstimateJoiner _joiner;
    private Area[] _areas = [];
    private long _lastEndUs = long.MinValue;

    public PartitionedEstimator(Feeder feeder, EstimatorOptions options, IEnumerable<Cut> cuts)
    {
        (_feeder, _options) = (feeder, options);
        _cutBranches = [.. cuts.Select(cut => cut.Branch)];
        _topology = new Topology(feeder.Network);
        _reported = new ReportedTopology(feeder, _topology);
        _joiner = new EstimateJoiner(feeder.Network);
        Redraw([]);
        if (Array.Find(_areas, area => area.Refusal is not null) is { Refusal: { } refusal })
        {
            throw refusal;
        }
    }

    public int AreaCount => _areas.Length;

    public Estimate Step(Window window)
    {
        var switchings = new List<GridEvent>();
        var isRedrawn = _reported.Apply(window, switchings) && Redraw(switchings);
        if (isRedrawn || _lastEndUs != window.EndUs - window.PeriodUs)
        {
            StepInTurn(isRedrawn ? SinceSwitching(window) : window);
        }
        else
        {
            StepSideBySide(window);
        }

        Array.ForEach(_areas, area => area.Listen(_areas, window.EndUs));
        _lastEndUs = window.EndUs;
        return _joiner.Join(_areas, switchings);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(FormatVersion);
        writer.Write(_lastEndUs);
        _topology.Save(writer);
        _reported.Save(writer);
        foreach (var area in _areas)
        {
            area.BuiltFrom.Save(writer);
            area.Save(writer);
        }
    }

    public void Restore(BinaryReader reader)
    {
        if (reader.ReadInt32() is var version and not FormatVersion)
        {
            throw new InvalidDataException($"The areas were saved in format {version}, which this release does not know.");
        }

        _lastEndUs = reader.ReadInt64();
        _topology.Restore(reader);
        _reported.Restore(reader);
        _areas = Array.ConvertAll(Outlines(), outline =>
        {
            var builtFrom = _topology.Clone();
            builtFrom.Restore(reader);
            var area = new Area(_feeder, outline, builtFrom, _options);
            area.Restore(reader);
            return area;
        });
    }

    private AreaOutline[] Outlines()
    {
        var rules = new CutRules(_feeder, _topology);
        return AreaOutline.Divide(_topology, [.. _cutBranches.Select(rules.TryCut).OfType<Cut>()]);
    }

    /// <summary>Areas whose outline is unchanged keep their estimators. Returns whether any is new.</summary>
    private bool Redraw(List<GridEvent> events)
    {
        var before = _areas;
        _areas = Array.ConvertAll(Outlines(), outline =>
            Array.Find(before, area => area.Outline.IsSameAs(outline)) ?? new Area(_feeder, outline, _topology.Clone(), _options));
        var added = _areas.Except(before).ToList();

        // Joined areas may hold a loop, or be too large for the method.
        events.AddRange(added.Select(area => area.Refusal).OfType<InputException>().Take(1).Select(refusal => WlsMethod.StandsIn(_feeder.Network, refusal)));
        if (before.Any(area => area.Refusal is not null) && _areas.All(area => area.Refusal is null))
        {
            events.Add(WlsMethod.StandsDown(_feeder.Network, _options.Method));
        }

        return added.Count > 0;
    }

    /// <summary>A new area knows only the new topology, and cannot tell which readings belong to the old.</summary>
    private Window SinceSwitching(Window window) => window with
    {
        Readings = [.. window.Readings.Where(reading => reading.TimeUs >= _reported.SwitchedAtUs || !IsInstant(_feeder.Sensors[reading.Sensor]))],
    };

    private static bool IsInstant(Sensor sensor) => !sensor.IsDiscrete && BoundaryChannels.IsLive(sensor);

    /// <summary>Where there is no last window to exchange from, each area hears the present one of the area that feeds it.</summary>
    private void StepInTurn(Window window)
    {
        foreach (var area in _areas)
        {
            area.Listen(_areas, window.EndUs);
            area.Step(window);
        }
    }

    private void StepSideBySide(Window window)
    {
        try
        {
            Parallel.ForEach(_areas, area => area.Step(window));
        }
        catch (AggregateException exception)
        {
            ExceptionDispatchInfo.Throw(exception.InnerExceptions[0]);
        }
    }
}
