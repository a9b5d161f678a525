namespace DistSE.Grid;

/// <summary>Anything connected to buses. Elements do not change; what switches is held by a <see cref="Topology"/>.</summary>
internal abstract record Element
{
    /// <summary>Class and name in lower case, as <c>line.l115</c>.</summary>
    public required string Name { get; init; }

    public required Terminal[] Terminals { get; init; }

    public Place Place { get; init; }

    public int ConductorCount => Terminals.Sum(terminal => terminal.Nodes.Length);

    /// <summary>The nodes of all conductors, terminal by terminal: the order of an admittance matrix.</summary>
    public int[] ConductorNodes()
    {
        var (nodes, first) = (new int[ConductorCount], 0);
        foreach (var terminal in Terminals)
        {
            terminal.Nodes.CopyTo(nodes, first);
            first += terminal.Nodes.Length;
        }

        return nodes;
    }
}
