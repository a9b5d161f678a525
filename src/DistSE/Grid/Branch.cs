using System.Numerics;

namespace DistSE.Grid;

/// <param name="TapSteps">Steps from neutral. An estimated position need not be whole.</param>
internal readonly record struct BranchState(bool Closed, double TapSteps = 0);

/// <summary>The winding (from 1) whose ratio moves, and its range.</summary>
/// <param name="IsRegulated">Whether a controller moves it in service, so that the model's position cannot be trusted.</param>
internal sealed record TapChanger(int Winding, double StepPu, int LowestStep, int HighestStep, bool IsRegulated);

internal enum BranchKind
{
    Line,
    Transformer,
    Capacitor,

    /// <summary>Reactors, faults and other fixed admittances.</summary>
    Other,
}

/// <summary>A passive, linear element, in series or in shunt.</summary>
internal abstract record Branch : Element
{
    public abstract BranchKind Kind { get; }

    public BranchState InitialState { get; init; } = new(Closed: true);

    /// <summary>Whether the model marks it as a switch, or as open.</summary>
    public bool IsSwitch { get; init; }

    public TapChanger? Tap { get; init; }

    /// <summary>The normal rating of a conductor of terminal 1.</summary>
    public double? RatedAmps { get; init; }

    /// <summary>The conductors, counted over all terminals, that part when it is not closed. Null means all of them.</summary>
    public int[]? PartingConductors { get; init; }

    /// <summary>Siemens over <see cref="Element.ConductorNodes"/>: the currents into the element are this times the voltages.</summary>
    public Complex[,] Admittance(BranchState state)
    {
        if (state.Closed)
        {
            return ClosedAdmittance(state.TapSteps);
        }

        return PartingConductors is null
            ? new Complex[ConductorCount, ConductorCount]
            : PhaseMatrix.Float(ClosedAdmittance(state.TapSteps), PartingConductors);
    }

    /// <summary>Pairs of nodes of which one energises the other in this state.</summary>
    public IEnumerable<(int From, int To)> Links(BranchState state)
    {
        if ((state.Closed ? [] : PartingConductors) is not { } parted)
        {
            yield break;
        }

        var nodes = ConductorNodes();
        foreach (var (from, to) in JoinedConductors())
        {
            if (!parted.Contains(from) && !parted.Contains(to))
            {
                yield return (nodes[from], nodes[to]);
            }
        }
    }

    protected abstract Complex[,] ClosedAdmittance(double tapSteps);

    /// <summary>Pairs of conductors of which one energises the other. By default, each runs from terminal 1 to every other.</summary>
    protected virtual IEnumerable<(int From, int To)> JoinedConductors()
    {
        var width = Terminals[0].Nodes.Length;
        for (var conductor = width; conductor < width * Terminals.Length; conductor++)
        {
            yield return (conductor % width, conductor);
        }
    }
}
