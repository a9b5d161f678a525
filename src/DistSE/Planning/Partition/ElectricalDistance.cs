using System.Numerics;
using DistSE.Grid;

namespace DistSE.Planning.Partition;

/// <summary>How loosely the voltages of two buses are coupled, from the power flow's sensitivity S = ∂U/∂Q.</summary>
internal static class ElectricalDistance
{
    // Large against the power flow's tolerance, small against its curvature.
    private const double ProbeShareOfLoad = 1e-4;

    /// <summary>S_ii + S_jj − S_ij − S_ji between some buses, in pu for each Mvar: on a radial feeder, about the reactance between them.</summary>
    public static double[,] Between(Network network, int[] buses)
    {
        var sensitivity = Sensitivities(network, buses);
        var distance = new double[buses.Length, buses.Length];
        for (var i = 0; i < buses.Length; i++)
        {
            for (var j = 0; j < buses.Length; j++)
            {
                distance[i, j] = Math.Max(0, sensitivity[i][i] + sensitivity[j][j] - sensitivity[i][j] - sensitivity[j][i]);
            }
        }

        return distance;
    }

    /// <summary>For each bus that is given reactive power, the rise of the mean magnitude at each.</summary>
    private static double[][] Sensitivities(Network network, int[] buses)
    {
        var ungrounded = Grounding.UngroundedBuses(network);
        Injection[] probes = [.. buses.Select(bus => Probe(network, bus, ungrounded[bus]))];
        var probed = network.With([.. network.Elements, .. probes]);
        var powerFlow = new PowerFlow(new Topology(probed));
        Complex[] nominalVa = [.. probed.Injections.SelectMany(injection => injection.Legs).Select(leg => leg.NominalVa)];
        var vars = Math.Max(1, ProbeShareOfLoad * nominalVa.Sum(va => va.Magnitude));
        var before = Levels(powerFlow.Solve(nominalVa));
        return [.. probes.Select((probe, index) =>
        {
            Complex[] legVa = [.. nominalVa];
            Array.Fill(
                legVa,
                new Complex(0, -vars / probe.Legs.Length),
                probed.InjectionPhasor(network.Injections.Length + index) - network.Nodes.Length,
                probe.Legs.Length);
            return Levels(powerFlow.Solve(legVa)).Zip(before, (raised, level) => (raised - level) / vars * 1e6).ToArray();
        })];

        double[] Levels(Complex[] phasors) =>
            Array.ConvertAll(
                probes,
                probe => probe.Legs.Sum(leg => ResultLayout.Across(phasors, leg.From, leg.To).Magnitude / leg.BaseVolts) / Math.Max(1, probe.Legs.Length));
    }

    private static Injection Probe(Network network, int bus, bool isUngrounded)
    {
        int[] nodes = [.. network.NodesOf(bus).Where(node => network.Nodes[node].IsPhase)];
        var isDelta = isUngrounded && nodes.Length > 1;
        var volts = network.Buses[bus].BaseVolts * (isDelta ? Math.Sqrt(3) : 1);
        return new Injection
        {
            Name = $"load.probe:{bus}",
            Kind = InjectionKind.Load,
            Terminals = [new Terminal(bus, nodes)],
            Legs = [.. nodes.Select((node, phase) => new Leg(node, isDelta ? nodes[(phase + 1) % nodes.Length] : Node.Ground, 0, volts))],
        };
    }
}
