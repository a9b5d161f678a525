using System.Numerics;
using DistSE.Estimation.Static;
using DistSE.Grid;
using MathNet.Numerics.LinearAlgebra;

namespace DistSE.Estimation.Partition;

/// <summary>What each side of a cut looks like from the other, at the model's nominal loads. Nodes are the whole network's.</summary>
internal sealed class BoundaryEquivalents(Topology topology)
{
    // Keeps the source's impedance invertible where only switches and transformers lie before the cut.
    private static readonly Complex LeastOhms = new(0, 1e-4);

    private readonly Network _network = topology.Network;
    private readonly SupplyTree _tree = new(topology.Network, topology);
    private readonly Complex[] _nominal = ModelFlow.Solve(topology, withLoads: true);
    private readonly Complex[] _unloaded = ModelFlow.Solve(topology, withLoads: false);

    /// <summary>
    /// A source behind the impedance of the lines that lead to the cut, so that the area's own load explains
    /// the voltage swings that it causes there.
    /// </summary>
    public Source Before(Cut cut)
    {
        var nodes = cut.Near.Nodes;
        var ohms = Matrix<Complex>.Build.Dense(
            nodes.Length,
            nodes.Length,
            (row, column) => PathOhms(cut.Near.Bus, nodes[row], nodes[column]) + (row == column ? LeastOhms : 0));
        var amps = CreateVector.DenseOfEnumerable(nodes.Select(node => Amps(cut, cut.NearTerminal, node)));
        Complex[] emfVolts = [.. (ohms * amps).Select((drop, conductor) => _nominal[nodes[conductor]] + drop)];
        return new Source
        {
            Name = $"vsource.before:{cut.Name}",
            Terminals = [cut.Near],
            EmfVolts = emfVolts,
            LoadDropPu = nodes.Zip(emfVolts, (node, volts) => (volts - _unloaded[node]).Magnitude / _network.BaseVolts(node)).Max(),
            Admittance = ohms.Inverse().ToArray(),
        };
    }

    /// <summary>For each conductor a load, and a generator where there is generation beyond the cut.</summary>
    public IEnumerable<Injection> Beyond(Cut cut)
    {
        var generatedWatts =
            _tree.SumBeyond(injection => injection.Kind == InjectionKind.Generator ? injection.NominalVa.Real : 0)[cut.Far.Bus] / cut.Far.Nodes.Length;
        foreach (var node in cut.Far.Nodes)
        {
            var flowVa = -_nominal[node] * Complex.Conjugate(Amps(cut, 1 - cut.NearTerminal, node));
            yield return StandIn("load", InjectionKind.Load, node, flowVa - generatedWatts);
            if (generatedWatts != 0)
            {
                yield return StandIn("generator", InjectionKind.Generator, node, generatedWatts);
            }
        }

        Injection StandIn(string elementClass, InjectionKind kind, int node, Complex va) => new()
        {
            Name = $"{elementClass}.beyond:{cut.Name}:{_network.Nodes[node].Phase}",
            Kind = kind,
            Terminals = [new Terminal(cut.Far.Bus, [node, Node.Ground])],
            Legs = [new Leg(node, Node.Ground, va, _network.BaseVolts(node))],
        };
    }

    private Complex Amps(Cut cut, int terminal, int node) => PhasorForm.BranchCurrent(topology, cut.Branch, terminal, node).Evaluate(_nominal);

    /// <summary>The impedance between two phases, summed over the lines up from a bus as far as the voltage level stays.</summary>
    private Complex PathOhms(int bus, int firstNode, int secondNode)
    {
        var sum = Complex.Zero;
        foreach (var step in _tree.PathUp(bus).TakeWhile(step => _network.Buses[step].BaseVolts == _network.Buses[bus].BaseVolts))
        {
            if (_network.Branches[_tree.FeedingBranch[step]] is Line line && Conductor(line, firstNode) is >= 0 and var row
                && Conductor(line, secondNode) is >= 0 and var column)
            {
                sum += line.SeriesOhms[row, column];
            }
        }

        return sum;

        int Conductor(Line line, int like) =>
            Array.FindIndex(line.Terminals[0].Nodes, node => node != Node.Ground && _network.Nodes[node].Number == _network.Nodes[like].Number);
    }
}
