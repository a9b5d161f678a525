using System.Numerics;
using DistSE.Formats.OpenDss.Controls;
using DistSE.Formats.OpenDss.Lines;
using DistSE.Formats.OpenDss.Objects;
using DistSE.Grid;

namespace DistSE.Formats.OpenDss;

/// <summary>Turns a script's objects into a network.</summary>
internal sealed class NetworkBuilder
{
    private readonly List<Element> _elements = [];

    private NetworkBuilder(Circuit circuit, ModelLog log)
    {
        (Circuit, Log) = (circuit, log);
        foreach (var control in circuit.Objects.OfType<RegControlObject>())
        {
            RegulatedWindings.TryAdd(control.TransformerName, control.TapWinding);
        }
    }

    public Circuit Circuit { get; }

    public ModelLog Log { get; }

    public NodeTable Nodes { get; } = new();

    public GeometryCache Geometries { get; } = new();

    /// <summary>The winding that a regulator control moves, by the transformer's full name.</summary>
    public Dictionary<string, int> RegulatedWindings { get; } = [];

    /// <summary>With its bases, and with its controls settled unless they are off.</summary>
    public static Network Build(Circuit circuit, ModelLog log)
    {
        var network = new NetworkBuilder(circuit, log).Build();
        var controls = circuit.Objects.OfType<ControlObject>().Where(control => control.Enabled && circuit.ControlsAreOn).ToList();
        if (controls.Count == 0)
        {
            return network;
        }

        var state = new ControlledState(network);
        var samplers = new List<ControlSampler>();
        controls.ForEach(control => log.Attempt(() => samplers.Add(control.Attach(state, circuit)), control.Place, control.FullName));
        log.ThrowIfRefused();
        return ControlLoop.Settle(state, samplers, log);
    }

    /// <summary>Estimators know an injection by its power, so a current source gets that of its current at no load.</summary>
    private static void RateCurrentSources(Network network, Complex[] noLoadVolts)
    {
        foreach (var source in network.Injections.Where(injection => injection.FixedAmps is not null))
        {
            for (var k = 0; k < source.Legs.Length; k++)
            {
                var (from, to, _, _) = source.Legs[k];
                var va = ResultLayout.Across(noLoadVolts, from, to) * Complex.Conjugate(source.FixedAmps![k]);
                source.Legs[k] = new Leg(from, to, va, network.Buses[source.Terminals[0].Bus].BaseVolts);
            }
        }
    }

    private Network Build()
    {
        // Disabled switches come last: they are kept only where their nodes exist without them.
        foreach (var item in Circuit.Objects.OfType<ElementObject>().OrderBy(element => !element.Enabled))
        {
            Log.Attempt(() => Add(item), item.Place, item.FullName);
        }

        Log.ThrowIfRefused();
        Bus[] buses = [.. Nodes.BusNames.Select(name => new Bus(name, 1, Circuit.Positions.TryGetValue(name, out var position) ? position : null))];
        var network = new Network(Circuit.Name!, Circuit.FrequencyHz, buses, [.. Nodes.Nodes], _elements);
        if (network.Sources.Length == 0 || network.Nodes.Length == 0)
        {
            throw new InputException("the circuit has no voltage source in service", Circuit.Require("vsource.source").Place);
        }

        var noLoadVolts = VoltageBases.Assign(network, Circuit, Log);
        RateCurrentSources(network, noLoadVolts);
        network.StartingVolts = noLoadVolts[..network.Nodes.Length];
        return network;
    }

    private void Add(ElementObject item)
    {
        if (item.Enabled || (item is LineObject line && line.IsSwitchAmong(Nodes)))
        {
            _elements.Add(ElementCheck.Finite(item.Build(this)));
        }
        else
        {
            Log.Ignore($"disabled {item.ClassName}", item.Place);
        }
    }
}
