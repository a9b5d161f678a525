using System.Numerics;

namespace DistSE.Grid;

/// <summary>
/// Voltages behind an impedance. Leg k runs from conductor k of terminal 1 to conductor k of terminal 2, or to ground
/// where there is no second terminal, and draws row k of <c>Admittance · (leg voltages − EmfVolts)</c>.
/// </summary>
internal sealed record Source : Element
{
    public required Complex[] EmfVolts { get; init; }

    public required Complex[,] Admittance { get; init; }

    /// <summary>Where it stands for a part of the feeder: how far that part's own loads move its voltages, in per unit. They do so phase by phase.</summary>
    public double LoadDropPu { get; init; }

    public (int From, int To) LegNodes(int leg) =>
        (Terminals[0].Nodes[leg], Terminals.Length > 1 ? Terminals[1].Nodes[leg] : Node.Ground);
}
