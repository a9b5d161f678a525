using System.Numerics;

namespace DistSE.Grid;

/// <summary>
/// A feeder's buses and elements, in volts, amperes, ohms and watts.
/// </summary>
/// <remarks>
/// The electrical state is one vector of <see cref="PhasorCount"/> phasors: the voltage of each node, then the current
/// of each injection's legs, then that of each source's legs. Kirchhoff's law is linear in it.
/// </remarks>
internal sealed class Network
{
    private readonly Dictionary<string, int> _busByName;
    private readonly Dictionary<string, (Element Element, int Index)> _elementByName = new(StringComparer.OrdinalIgnoreCase);
    private readonly int[][] _nodesOfBus;
    private readonly int[] _firstInjectionLeg;
    private readonly int[] _firstSourceLeg;

    public Network(string name, double frequencyHz, Bus[] buses, Node[] nodes, IReadOnlyList<Element> elements)
    {
        (Name, FrequencyHz, Buses, Nodes) = (name, frequencyHz, buses, nodes);
        Branches = Register<Branch>(elements);
        Injections = Register<Injection>(elements);
        Sources = Register<Source>(elements);
        _busByName = buses.Index().ToDictionary(bus => bus.Item.Name, bus => bus.Index, StringComparer.OrdinalIgnoreCase);
        var byBus = Enumerable.Range(0, nodes.Length).ToLookup(node => nodes[node].Bus);
        _nodesOfBus = [.. Enumerable.Range(0, buses.Length).Select(bus => byBus[bus].OrderBy(node => nodes[node].Number).ToArray())];

        var legs = new List<(int From, int To)>();
        _firstInjectionLeg = [.. Injections.Select(injection => Append(injection.Legs.Select(leg => (leg.From, leg.To))))];
        _firstSourceLeg = [.. Sources.Select(source => Append(Enumerable.Range(0, source.EmfVolts.Length).Select(source.LegNodes)))];
        LegNodes = [.. legs];

        int Append(IEnumerable<(int, int)> more)
        {
            var first = nodes.Length + legs.Count;
            legs.AddRange(more);
            return first;
        }
    }

    public string Name { get; }

    public double FrequencyHz { get; }

    public Bus[] Buses { get; }

    public Node[] Nodes { get; }

    public Branch[] Branches { get; }

    public Injection[] Injections { get; }

    public Source[] Sources { get; }

    /// <summary>The ends of every leg. Leg k's current is phasor <c>Nodes.Length + k</c>.</summary>
    public (int From, int To)[] LegNodes { get; }

    /// <summary>The node voltages that the model gives as a first guess for a power flow, if any.</summary>
    public Complex[]? StartingVolts { get; set; }

    public int PhasorCount => Nodes.Length + LegNodes.Length;

    public IEnumerable<Element> Elements => [.. Sources, .. Branches, .. Injections];

    /// <summary>Where the current of an injection's first leg stands among the phasors.</summary>
    public int InjectionPhasor(int injection) => _firstInjectionLeg[injection];

    /// <summary>Where the current of a source's first leg stands among the phasors.</summary>
    public int SourcePhasor(int source) => _firstSourceLeg[source];

    public double BaseVolts(int node) => Buses[Nodes[node].Bus].BaseVolts;

    /// <summary>In the order of their numbers.</summary>
    public int[] NodesOf(int bus) => _nodesOfBus[bus];

    public int? FindBus(string name) => _busByName.TryGetValue(name, out var bus) ? bus : null;

    /// <summary>An element, with its index among the branches, the injections or the sources.</summary>
    public (Element Element, int Index)? FindElement(string name) => _elementByName.TryGetValue(name, out var found) ? found : null;

    /// <summary>The same buses with other elements.</summary>
    public Network With(IEnumerable<Element> elements) => new(Name, FrequencyHz, Buses, Nodes, [.. elements]) { StartingVolts = StartingVolts };

    private T[] Register<T>(IEnumerable<Element> elements)
        where T : Element
    {
        T[] ofKind = [.. elements.OfType<T>()];
        foreach (var (index, element) in ofKind.Index())
        {
            if (!_elementByName.TryAdd(element.Name, (element, index)))
            {
                throw new InputException("is defined twice", element.Place, element.Name);
            }
        }

        return ofKind;
    }
}
