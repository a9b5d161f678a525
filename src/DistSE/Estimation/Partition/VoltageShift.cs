using System.Numerics;
using DistSE.Grid;
using MathNet.Numerics.LinearAlgebra;

namespace DistSE.Estimation.Partition;

/// <summary>
/// Moves the voltage at an area's sources and lets all others follow, through every transformer and tap, while the loads
/// keep their currents. By superposition that adds the unloaded network's voltages, and the flows stay as estimated.
/// </summary>
internal sealed class VoltageShift
{
    // Keeps the source still in the ways that have no effect on the nodes aimed at.
    private const double Reluctance = 1e-3;

    // Far stiffer than a closed switch, which a cut may be.
    private static readonly Complex StiffSiemens = new(0, -1e10);

    private readonly Topology _unloaded;
    private readonly PowerFlow _powerFlow;

    public VoltageShift(Network area)
    {
        _unloaded = new Topology(area.With([.. area.Sources.Select(Stiffened), .. area.Branches]));
        _powerFlow = new PowerFlow(_unloaded);
    }

    /// <param name="change">By how much the voltage at a source's node is to move.</param>
    public void Apply(Complex[] phasors, Topology topology, Func<int, Complex> change) => Add(phasors, Response(topology, change), Complex.One);

    /// <summary>
    /// Moves the first source so that some nodes move as nearly as they can by given amounts. Behind a delta winding a phase
    /// is not the source's, and what all three have in common cannot be moved at all.
    /// </summary>
    public void Aim(Complex[] phasors, Topology topology, IReadOnlyList<(int Node, Complex Change)> wanted)
    {
        var network = _unloaded.Network;
        var responses = network.Sources[0].Terminals[0].Nodes
            .Select(moved => Response(topology, node => node == moved && node != Node.Ground ? network.BaseVolts(node) : 0))
            .ToList();
        var effects = Matrix<Complex>.Build.Dense(wanted.Count, responses.Count, (row, leg) => responses[leg][wanted[row].Node] / network.BaseVolts(wanted[row].Node));
        var targets = CreateVector.DenseOfEnumerable(wanted.Select(target => target.Change / network.BaseVolts(target.Node)));
        var normal = effects.ConjugateTransposeThisAndMultiply(effects) + Reluctance * Matrix<Complex>.Build.DenseIdentity(responses.Count);
        foreach (var (response, amount) in responses.Zip(normal.Solve(effects.ConjugateTransposeThisAndMultiply(targets))))
        {
            Add(phasors, response, amount);
        }
    }

    private void Add(Complex[] phasors, Complex[] response, Complex amount)
    {
        for (var node = 0; node < _unloaded.Network.Nodes.Length; node++)
        {
            phasors[node] += amount * response[node];
        }
    }

    private Complex[] Response(Topology topology, Func<int, Complex> change)
    {
        var network = _unloaded.Network;
        for (var branch = 0; branch < network.Branches.Length; branch++)
        {
            _unloaded[branch] = topology[branch];
        }

        return _powerFlow.Solve(null, [.. network.Sources.Select(source => source.EmfVolts.Select((_, leg) => change(source.LegNodes(leg).From)).ToArray())]);
    }

    private static Source Stiffened(Source source)
    {
        var admittance = new Complex[source.EmfVolts.Length, source.EmfVolts.Length];
        for (var leg = 0; leg < source.EmfVolts.Length; leg++)
        {
            admittance[leg, leg] = StiffSiemens;
        }

        return source with { Admittance = admittance };
    }
}
