using System.Numerics;
using DistSE.Estimation;
using DistSE.Formats;
using DistSE.Grid;

namespace DistSE.Cli.Checking;

/// <summary>What <c>check</c> says of a network.</summary>
internal sealed class NetworkReport(NetworkModel model, TextWriter output)
{
    private readonly Network _network = model.Network;

    public void Write()
    {
        var topology = new Topology(_network);
        output.WriteLine($"{_network.Name}: {model.Format}, {model.Files.Count:N0} file(s), {_network.FrequencyHz} Hz");
        Section("Read", Contents());
        Section("Ignored, as without bearing on a snapshot",
            model.Ignored.Select(item => $"{item.What} ({item.Count:N0}{(item.First.File is null ? "" : $", first at {item.First}")})"));
        var (solution, failure) = Solve(topology);
        Section("Power flow at nominal load", solution is null ? [] : SummaryLines.Of(solution));
        Section("Warnings", [.. model.Warnings.Concat(NetworkFindings.Of(topology)).Select(warning => warning.ToString()), .. failure]);
    }

    private static (Estimate? Solution, string[] Failure) Solve(Topology topology)
    {
        try
        {
            var phasors = new PowerFlow(topology).Solve();
            return (new Estimate { TimeUs = 0, Layout = ResultLayout.Of(topology.Network), Phasors = phasors, Topology = topology }, []);
        }
        catch (PowerFlowException failure)
        {
            return (null, [failure.Message]);
        }
    }

    private void Section(string title, IEnumerable<string> lines)
    {
        foreach (var (index, line) in lines.Index())
        {
            output.WriteLine(index == 0 ? $"\n{title}:\n  {line}" : $"  {line}");
        }
    }

    private IEnumerable<string> Contents()
    {
        var levels = _network.Buses.CountBy(bus => $"{bus.BaseVolts * Math.Sqrt(3) / 1000:G5} kV").Select(level => $"{level.Value:N0} at {level.Key}");
        yield return $"{_network.Buses.Length:N0} buses with {_network.Nodes.Length:N0} nodes: {NetworkFindings.Few(levels)}";
        yield return string.Join(", ", _network.Elements.CountBy(element => element.Name.Split('.')[0]).Select(kind => $"{kind.Value:N0} {kind.Key}"));
        foreach (var kind in _network.Injections.GroupBy(injection => injection.Kind))
        {
            var drawnVa = kind.Aggregate(Complex.Zero, (sum, injection) => sum + injection.NominalVa);
            var power = kind.Key == InjectionKind.Load ? $"draw {SummaryLines.Power(drawnVa)}" : $"deliver {SummaryLines.Power(-drawnVa)}";
            yield return $"{kind.Key.ToString().ToLowerInvariant()}s {power}";
        }

        if (_network.Branches.Where(branch => branch.Tap is { IsRegulated: true }).ToList() is { Count: > 0 } regulators)
        {
            yield return $"taps: {NetworkFindings.Few(regulators.Select(branch => $"{branch.Name} {branch.InitialState.TapSteps:+0.##;-0.##;0}"))}";
        }

        if (_network.Branches.Where(branch => !branch.InitialState.Closed).ToList() is { Count: > 0 } open)
        {
            yield return $"open: {NetworkFindings.Few(open.Select(branch => branch.Name))}";
        }

        yield return $"{_network.Buses.Count(bus => bus.Position is not null):N0} buses have coordinates";
    }
}
