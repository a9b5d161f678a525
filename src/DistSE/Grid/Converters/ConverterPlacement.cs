using System.Numerics;
using DistSE.Numerics;

namespace DistSE.Grid.Converters;

/// <summary>Puts converters into a network, at the operating point that their controls lead to.</summary>
internal static class ConverterPlacement
{
    // A side that forms an island regulates its own bus, so the network sees a nearly ideal source.
    private const double IslandSourcePerUnit = 1e-6;

    public static Network Add(Network network, Converter[] converters)
    {
        var sides = converters.SelectMany(converter => converter.Sides.Select(side => ElementOf(network, converter, side)));
        var first = network.With([.. network.Elements, .. sides]);
        foreach (var converter in converters)
        {
            CheckSupply(first, converter);
        }

        var phasors = new ConverterFlow(new Topology(first)).Solve();
        var settled = ConverterModel.AllIn(first).SelectMany(model => model.Converter.Sides.Select((_, side) => Settle(first, model, side, phasors)));
        return network.With([.. network.Elements, .. settled]);
    }

    private static Element ElementOf(Network network, Converter converter, ConverterSide side)
    {
        int[] nodes = [.. network.NodesOf(side.Bus).Where(node => network.Nodes[node].IsPhase)];
        var baseVolts = network.Buses[side.Bus].BaseVolts;
        Terminal[] terminals = [new(side.Bus, nodes)];
        if (!side.Targets.FormsIsland)
        {
            var legVa = new Complex(side.Targets.ActiveWatts ?? 0, side.Targets.ReactiveVar ?? 0) / nodes.Length;
            Leg[] legs = [.. nodes.Select(node => new Leg(node, Node.Ground, legVa, baseVolts))];
            return new ConverterTerminal
            {
                Name = side.Name,
                Terminals = terminals,
                Place = converter.Place,
                Kind = InjectionKind.Converter,
                Legs = legs,
                Converter = converter,
            };
        }

        var admittance = new Complex[nodes.Length, nodes.Length];
        foreach (var phase in ConverterModel.Phases)
        {
            admittance[phase, phase] = 1 / new Complex(0, IslandSourcePerUnit * nodes.Length * baseVolts * baseVolts / side.RatedVa);
        }

        Complex[] emf = [.. ConverterModel.Phases.Select(phase => Complex.FromPolarCoordinates(side.Targets.AcVolts!.Value, ConverterModel.BalancedAngle(phase)))];
        return new Source { Name = side.Name, Terminals = terminals, Place = converter.Place, EmfVolts = emf, Admittance = admittance };
    }

    private static Element Settle(Network network, ConverterModel model, int side, Complex[] phasors)
    {
        Complex Volts(int phase) => phasors[model.VoltagePhasor(side, phase)];
        Complex Amps(int phase) => phasors[model.CurrentPhasor(side, phase)];
        var element = network.FindElement(model.Converter.Sides[side].Name)!.Value.Element;
        if (element is Source source)
        {
            return source with { EmfVolts = [.. ConverterModel.Phases.Select(phase => Volts(phase) - Amps(phase) / source.Admittance[phase, phase])] };
        }

        var terminal = (Injection)element;
        return terminal with { Legs = [.. terminal.Legs.Select((leg, phase) => leg with { NominalVa = Volts(phase) * Complex.Conjugate(Amps(phase)) })] };
    }

    /// <summary>An island must have no other source, and the side that feeds it must have one.</summary>
    private static void CheckSupply(Network network, Converter converter)
    {
        var ungrounded = Grounding.UngroundedBuses(network);
        if (converter.Sides.FirstOrDefault(side => ungrounded[side.Bus]) is { } floating)
        {
            var cause = $"bus {network.Buses[floating.Bus].Name} has no ground, and a converter is connected from phase to ground";
            throw new InputException(cause, converter.Place, floating.Name);
        }

        if (converter.Sides.FirstOrDefault(side => side.Targets.FormsIsland) is not { } former)
        {
            return;
        }

        var islands = new DisjointSets(network.Buses.Length);
        var links = network.Branches.SelectMany(branch => branch.Links(branch.InitialState));
        foreach (var (from, to) in links.Where(link => link.From != Node.Ground && link.To != Node.Ground))
        {
            islands.Join(network.Nodes[from].Bus, network.Nodes[to].Bus);
        }

        Source? OtherSupply(int bus) =>
            network.Sources.FirstOrDefault(source => source.Name != former.Name && islands.Find(source.Terminals[0].Bus) == islands.Find(bus));
        if (OtherSupply(former.Bus) is { } rival)
        {
            throw new InputException($"sets the frequency, but {rival.Name} also feeds its bus; open the line between them", converter.Place, former.Name);
        }

        var feeding = converter.Sides.Single(side => !side.Targets.FormsIsland);
        if (OtherSupply(feeding.Bus) is null)
        {
            throw new InputException("no source reaches its bus, so it cannot feed the island", converter.Place, feeding.Name);
        }
    }
}
