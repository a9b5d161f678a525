using System.Numerics;
using DistSE.Grid;

namespace DistSE.Formats;

/// <summary>What controls can move: taps and switches, and the power of injections.</summary>
internal sealed class ControlledState(Network network)
{
    public Topology Topology { get; } = new(network);

    public Complex[] LegVa { get; } = [.. network.Injections.SelectMany(injection => injection.Legs.Select(leg => leg.NominalVa))];

    public void Draw(int injection, Complex totalVa) => LegsOf(injection).Fill(totalVa / network.Injections[injection].Legs.Length);

    /// <summary>The same for the same positions and powers.</summary>
    public long Fingerprint()
    {
        var positions =
            Enumerable.Range(0, network.Branches.Length).Select(branch => Topology[branch].Closed ? Topology[branch].TapSteps : double.MinValue);
        return positions.Concat(LegVa.SelectMany(va => new[] { va.Real, va.Imaginary }))
            .Aggregate(0L, (hash, number) => long.RotateLeft((hash ^ BitConverter.DoubleToInt64Bits(number)) * 0x100000001B3, 29));
    }

    /// <summary>The network with the present positions and powers as its own.</summary>
    public Network ToNetwork()
    {
        var branches = network.Branches.Select((branch, index) => branch with { InitialState = Topology[index] });
        var injections = network.Injections.Select((injection, index) =>
            injection with { Legs = [.. injection.Legs.Select((leg, phase) => leg with { NominalVa = LegsOf(index)[phase] })] });
        return network.With([.. network.Sources, .. branches, .. injections]);
    }

    private Span<Complex> LegsOf(int injection) =>
        LegVa.AsSpan(network.InjectionPhasor(injection) - network.Nodes.Length, network.Injections[injection].Legs.Length);
}
