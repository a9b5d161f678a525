using System.Numerics;
using DistSE.Formats.OpenDss.Objects;
using DistSE.Formats.OpenDss.Script;

namespace DistSE.Formats.OpenDss.Lines;

/// <summary>Where conductors hang or lie: a <c>LineSpacing</c>, or a <c>LineGeometry</c>, which also names them.</summary>
internal sealed class GeometryObject : DssObject
{
    private const double Foot = 0.3048;

    private static readonly Vocabulary SpacingNames = new("nconds nphases x h units like");
    private static readonly Vocabulary GeometryNames = new("""
        nconds nphases cond wire x h units normamps -emergamps reduce spacing wires cncable tscable cncables tscables -seasons -ratings -linetype like
        """);

    private Position[] _positions = new Position[3];
    private int _active;
    private double _lastUnit = Foot;
    private double? _normalAmps;
    private bool _isReduced;

    public override Vocabulary Properties => IsSpacing ? SpacingNames : GeometryNames;

    public bool IsSpacing => ClassName == "linespacing";

    public int Phases { get; private set; } = 3;

    public ConductorObject?[] Conductors { get; private set; } = new ConductorObject?[3];

    /// <summary>How many conductors a line has at each end.</summary>
    public int Kept => IsSpacing || _isReduced ? Math.Min(Phases, _positions.Length) : _positions.Length;

    public double? NormalAmps => _normalAmps ?? Conductors[0]?.NormalAmps;

    public override void Set(string property, Value value, Circuit circuit)
    {
        switch (property)
        {
            case "nconds":
                (_positions, Conductors) = (new Position[value.ConductorCount()], new ConductorObject?[value.ConductorCount()]);
                (_active, _lastUnit) = (0, Foot);
                break;
            case "nphases": Phases = value.ConductorCount(); break;
            case "cond":
                _active = value.Integer(1, _positions.Length) - 1;
                Move((position, _) => position with { UnitMetres = position.UnitMetres ?? _lastUnit });
                break;
            case "x": Move((position, index) => position with { X = Coordinate(value, index) }); break;
            case "h": Move((position, index) => position with { Height = Coordinate(value, index) }); break;
            case "units":
                _lastUnit = value.UnitMetres() ?? 1;
                Move((position, _) => position with { UnitMetres = _lastUnit });
                break;
            case "normamps": _normalAmps = value.Number(); break;
            case "reduce": _isReduced = value.Flag(); break;
            case "spacing": Take(circuit.Require<GeometryObject>("linespacing", value)); break;
            case "wire" or "cncable" or "tscable":
                Conductors = [.. Conductors[.._active], .. ConductorObject.Named(property, value, circuit), .. Conductors[(_active + 1)..]];
                break;
            default: Conductors = ConductorObject.Fill(Conductors, ConductorObject.Named(property, value, circuit), Phases); break;
        }
    }

    /// <summary>For one metre of the given conductors in these positions.</summary>
    public (Complex[,] Ohms, Complex[,] Nanofarads) Constants(ConductorObject?[] conductors, Carson earth)
    {
        var placed = _positions.Select((position, index) => new PlacedConductor(
            (conductors.ElementAtOrDefault(index) ?? throw new InputException($"conductor {index + 1} of {FullName} has no wire or cable")).Describe(),
            position.X * (position.UnitMetres ?? Foot),
            position.Height * (position.UnitMetres ?? Foot)));
        return earth.Constants([.. placed], Kept);
    }

    private double Coordinate(Value value, int index) => IsSpacing ? value.Numbers().ElementAtOrDefault(index) : value.Number();

    /// <summary>A spacing sets all its positions at once; a geometry sets the active one.</summary>
    private void Move(Func<Position, int, Position> change) =>
        _positions = [.. _positions.Select((position, index) => IsSpacing || index == _active ? change(position, index) : position)];

    private void Take(GeometryObject spacing) => (_positions, _lastUnit) = spacing._positions.Length == _positions.Length
        ? (spacing._positions, spacing._lastUnit)
        : throw new InputException($"{spacing.FullName} has {spacing._positions.Length} conductors, not {_positions.Length}");

    private readonly record struct Position(double X, double Height, double? UnitMetres);
}
