using System.Numerics;
using DistSE.Formats.OpenDss.Objects;
using DistSE.Grid;

namespace DistSE.Formats.OpenDss.Controls;

/// <summary>A control that watches a solved network and moves a tap or a switch.</summary>
internal abstract class ControlObject : DssObject
{
    /// <summary>Finds what the control acts on.</summary>
    public abstract ControlSampler Attach(ControlledState state, Circuit circuit);

    protected InputException Unsupported(string what) =>
        new($"{what} is not supported; to go on without it, redirect to this model from a script that then says: Disable {FullName}");

    /// <summary>Null where the element is disabled.</summary>
    protected static (Element Element, int Index)? Find(string fullName, Network network, Circuit circuit) =>
        network.FindElement(circuit.Require(fullName).FullName);

    /// <summary>The voltage at, and the current into, each conductor of a terminal (from 0).</summary>
    protected static (Complex Volts, Complex Amps)[] Measure(Topology topology, (Element Element, int Index) at, int terminal, Complex[] phasors)
    {
        var network = topology.Network;
        PhasorForm Current(int node) => at.Element switch
        {
            Injection injection => PhasorForm.LegCurrent(network, Enumerable.Range(network.InjectionPhasor(at.Index), injection.Legs.Length), node),
            Source source => PhasorForm.LegCurrent(network, Enumerable.Range(network.SourcePhasor(at.Index), source.EmfVolts.Length), node),
            _ => PhasorForm.BranchCurrent(topology, at.Index, terminal, node),
        };
        return Array.ConvertAll(at.Element.Terminals[terminal].Nodes, node =>
            node == Node.Ground ? default : (phasors[node], Current(node).Evaluate(phasors)));
    }

    protected static Complex Power((Complex Volts, Complex Amps)[] conductors) =>
        conductors.Aggregate(Complex.Zero, (sum, conductor) => sum + conductor.Volts * Complex.Conjugate(conductor.Amps));

    /// <summary>The nodes of a bus that a control senses from afar.</summary>
    protected static int[] RemoteNodes(string connection, int phases, Network network)
    {
        var (name, numbers) = NodeTable.Parse(connection, phases, phases + 1);
        var bus = network.FindBus(name) ?? throw new InputException($"there is no bus {UserText.Quote(name)} for it to sense");
        return Array.ConvertAll(numbers, number => network.NodesOf(bus).FirstOrDefault(node => network.Nodes[node].Number == number, Node.Ground));
    }
}
