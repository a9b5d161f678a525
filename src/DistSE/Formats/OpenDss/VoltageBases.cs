using System.Numerics;
using DistSE.Formats.OpenDss.Objects;
using DistSE.Grid;

namespace DistSE.Formats.OpenDss;

/// <summary>Gives each bus the base that is nearest to its voltage at no load, as <c>CalcVoltageBases</c> does.</summary>
internal static class VoltageBases
{
    // Beyond this ratio the listed base belongs to another voltage level.
    private const double FarthestRatio = 1.5;
    private const double DeadVolts = 1e-3;

    // What OpenDSS puts in place of a line's capacitance here, both ends together.
    private static readonly Complex StraySiemens = new(0, 8.4e-8);

    /// <summary>Fills in the bases of a network that is still being built, and returns its voltages at no load.</summary>
    public static Complex[] Assign(Network network, Circuit circuit, ModelLog log)
    {
        double[] listed = [.. circuit.ListedBasesKv.Where(kv => kv > 0).Select(kv => kv * 1000 / Math.Sqrt(3))];
        double[] rated = [.. circuit.Objects.OfType<ElementObject>().SelectMany(element => element.RatedVoltsToGround()).Distinct().Take(1000)];
        var noLoad = NoLoadVolts(network, circuit);
        var doubtful = new List<(string Bus, double Volts, bool IsListed)>();
        foreach (var (index, bus) in network.Buses.Index())
        {
            if (!circuit.BaseVolts.TryGetValue(bus.Name, out var baseVolts))
            {
                (baseVolts, var isListed, var fits) =
                    Choose([.. network.NodesOf(index).Order().Select(node => (network.Nodes[node], noLoad[node]))], listed, rated);
                if (!isListed || !fits)
                {
                    doubtful.Add((bus.Name, baseVolts, isListed));
                }
            }

            network.Buses[index] = bus with { BaseVolts = baseVolts };
        }

        foreach (var level in doubtful.GroupBy(bus => (Kv: $"{bus.Volts * Math.Sqrt(3) / 1000:G4}", bus.IsListed)))
        {
            var buses = $"bus {level.First().Bus}{(level.Count() > 1 ? $" and {level.Count() - 1:N0} more" : "")}";
            log.Warn(level.Key.IsListed
                ? $"as in OpenDSS, the base of {buses} is {level.Key.Kv} kV, which does not suit the voltage there; SetkVBase mends it"
                : $"no voltage base is listed for {buses}; {level.Key.Kv} kV is taken from the ratings");
        }

        return noLoad;
    }

    /// <summary>OpenDSS goes by the first node, whose voltage to ground can be anything in a section without a ground.</summary>
    private static (double Volts, bool IsListed, bool Fits) Choose((Node Node, Complex Volts)[] nodes, double[] listed, double[] rated)
    {
        var highest = nodes.Select(each => each.Volts.Magnitude).DefaultIfEmpty().Max();
        if (highest < DeadVolts)
        {
            return (listed.Length > 0 ? listed[0] : rated[0], true, true);
        }

        Complex[] phases = [.. nodes.Where(each => each.Node.IsPhase && each.Volts != 0).Select(each => each.Volts)];
        var level = phases.Length == 3 ? (phases[0] - phases[1]).Magnitude / Math.Sqrt(3) : highest;
        level = level < DeadVolts ? highest : level;
        if (!IsNear(Nearest(listed, level), level) && !IsNear(Nearest(listed, highest), highest))
        {
            return (IsNear(Nearest(rated, level), level) ? Nearest(rated, level) : level, false, true);
        }

        var chosen = Nearest(listed, nodes[0] is { Node.IsPhase: true, Volts.Magnitude: > DeadVolts and var first } ? first : highest);
        return (chosen, true, IsNear(chosen, level));
    }

    private static bool IsNear(double baseVolts, double volts) => volts < baseVolts * FarthestRatio && volts > baseVolts / FarthestRatio;

    private static double Nearest(double[] bases, double volts) => bases.Length == 0 ? 0 : bases.MinBy(known => Math.Abs(1 - volts / known));

    /// <summary>Nodes behind open switches get the voltage that they would have with all closed.</summary>
    private static Complex[] NoLoadVolts(Network network, Circuit circuit)
    {
        var series = network.Branches.Where(branch => branch.Kind is BranchKind.Line or BranchKind.Transformer || !IsPhaseShunt(network, branch))
            .Select(branch => branch switch
            {
                Line line => line with { ShuntSiemens = PhaseMatrix.Diagonal(line.SeriesOhms.GetLength(0), StraySiemens) },
                { Tap: { } tap } when circuit.Find(branch.Name) is TransformerObject transformer =>
                    branch with { InitialState = branch.InitialState with { TapSteps = transformer.StepsForBases(tap) } },
                _ => branch,
            });
        var topology = new Topology(network.With([.. network.Sources, .. series]));
        try
        {
            var volts = new PowerFlow(topology).Solve();
            if (!topology.Energized.Contains(false))
            {
                return volts;
            }

            for (var branch = 0; branch < topology.Network.Branches.Length; branch++)
            {
                topology[branch] = topology[branch] with { Closed = true };
            }

            return [.. volts.Zip(new PowerFlow(topology).Solve(), (open, closed) => open == Complex.Zero ? closed : open)];
        }
        catch (PowerFlowException)
        {
            throw new InputException("the circuit has no solution even without load: some section has no path to ground, or an impedance is out of range", network.Sources[0].Place);
        }
    }

    /// <summary>A capacitor, reactor or fault that draws from the phases, rather than one in series or one that grounds a neutral.</summary>
    private static bool IsPhaseShunt(Network network, Branch branch) =>
        branch.Terminals[0].Bus == branch.Terminals[^1].Bus && branch.Terminals[0].Nodes.Any(node => node != Node.Ground && network.Nodes[node].IsPhase);
}
