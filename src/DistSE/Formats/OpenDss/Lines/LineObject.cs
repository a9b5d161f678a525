using System.Numerics;
using DistSE.Formats.OpenDss.Objects;
using DistSE.Formats.OpenDss.Script;
using DistSE.Grid;

namespace DistSE.Formats.OpenDss.Lines;

/// <summary>A line or switch, given by a code, by its own constants or by where its conductors hang.</summary>
internal sealed class LineObject : ElementObject
{
    private const double MetresPerKft = 304.8;
    private const double JumperOhms = 1e-6;

    private static readonly Vocabulary Names = new("""
        bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho geometry units spacing wires earthmodel
        cncables tscables b1 b0 -seasons -ratings -linetype
        """ + BranchProperties);

    private LineConstants _constants = LineConstants.Default;
    private GeometryObject? _geometry;
    private ConductorObject?[] _conductors = [];
    private string _earthModel = "";
    private double _length = 1;
    private double? _lengthUnit, _constantsUnit;
    private bool _hasCode, _isSwitch, _hasOwnSequences, _hasOwnCapacitance;

    public override Vocabulary Properties => Names;

    /// <summary>Whether it is a switch between nodes that exist without it.</summary>
    public bool IsSwitchAmong(NodeTable nodes) => _isSwitch && nodes.Has(Connection(0), Phases) && nodes.Has(Connection(1), Phases);

    public override void Define(string className, string name, Place place, Circuit circuit)
    {
        base.Define(className, name, place, circuit);
        _earthModel = circuit.EarthModel;
    }

    public override void Set(string property, Value value, Circuit circuit)
    {
        switch (property)
        {
            case "linecode": Take(circuit.Require<LineCodeObject>("linecode", value)); break;
            case "length": _length = value.Number(); break;
            case "units":
                _lengthUnit = value.UnitMetres();
                _constantsUnit = _hasCode ? _constantsUnit : _constantsUnit ?? _lengthUnit;
                break;
            case "phases" when (_constants.Matrices is not null || _geometry is not null) && value.ConductorCount() != Phases:
                circuit.Log.Warn($"phases={value.Text} does not match its impedances; as in OpenDSS, it keeps their {Phases}", Place, FullName);
                break;
            case "phases":
                _hasOwnSequences &= value.ConductorCount() == Phases;
                Phases = value.ConductorCount();
                break;
            case "geometry" or "spacing": Take(circuit.Require<GeometryObject>($"line{property}", value)); break;
            case "wires" or "cncables" or "tscables":
                _conductors = _geometry is { IsSpacing: true }
                    ? ConductorObject.Fill(_conductors, ConductorObject.Named(property, value, circuit), Phases)
                    : throw new InputException("needs a spacing before it");
                NormalAmps = _conductors[0]?.NormalAmps;
                break;
            case "earthmodel": _earthModel = value.Choice("carson", "fullcarson", "deri"); break;
            case "switch": MakeSwitch(value.Flag()); break;
            case "rg" or "xg" or "rho": _constants = _constants.With(property, value, Phases, BaseHz); break;
            case "r1" or "x1" or "r0" or "x0" or "c1" or "c0" or "b1" or "b0" or "rmatrix" or "xmatrix" or "cmatrix":
                TakeOwn(_constants.With(property, value, Phases, BaseHz));
                _hasOwnCapacitance |= property[0] is 'c' or 'b';
                break;
            default: base.Set(property, value, circuit); break;
        }
    }

    public override Element Build(NetworkBuilder builder)
    {
        var hz = builder.Circuit.FrequencyHz;
        var earth = new Carson(_earthModel, _constants.EarthOhmMetres, hz);
        var (ohms, nanofarads) = _geometry is null
            ? _constants.Expand(Phases)
            : builder.Geometries.Constants(_geometry, _geometry.IsSpacing ? _conductors : _geometry.Conductors, earth);
        if (ohms.GetLength(0) != Phases)
        {
            throw new InputException($"has {Phases} conductors, but its impedances have since been changed to {ohms.GetLength(0)}");
        }

        var constantsUnit = _geometry is null ? _constantsUnit : 1;
        var length = _length * (_lengthUnit / constantsUnit ?? 1);

        // The default capacitance is for a thousand feet, whatever the unit of the line's own impedances.
        var chargedLength = _hasOwnSequences && !_hasOwnCapacitance ? length * (_lengthUnit / MetresPerKft ?? 1) : length;
        var series = PhaseMatrix.Of(Phases, (i, j) => _constants.AtFrequency(ohms[i, j], _geometry is null ? BaseHz : hz, hz) * length);
        if (series[0, 0] == 0 && series.Cast<Complex>().All(entry => entry == 0))
        {
            builder.Log.Warn($"has no impedance, and is given {JumperOhms} ohm", Place, FullName);
            series = PhaseMatrix.Diagonal(Phases, JumperOhms);
        }

        return Finish(new Line
        {
            Name = FullName,
            Place = Place,
            Terminals = [builder.Nodes.Connect(Connection(0), Phases, Phases), builder.Nodes.Connect(Connection(1), Phases, Phases)],
            SeriesOhms = series,
            ShuntSiemens = PhaseMatrix.Scale(nanofarads, new Complex(0, Math.Tau * hz * 1e-9 * chargedLength)),
            LengthMeters = _length * (_lengthUnit ?? constantsUnit),
            IsSwitch = _isSwitch,
        });
    }

    private void Take(LineCodeObject code)
    {
        // In OpenDSS a switch's impedance outlives a code of matrices that follows it at once.
        _hasOwnSequences &= _isSwitch && code.Constants.Matrices is not null;
        (_constants, _constantsUnit, _hasCode) = (_hasOwnSequences ? _constants : code.Constants, code.UnitMetres, true);
        (Phases, NormalAmps, BaseHz, _geometry) = (code.Phases, code.NormalAmps, code.GivenAtHz, null);
    }

    private void Take(GeometryObject geometry)
    {
        (_geometry, _conductors, _hasCode, _hasOwnSequences) = (geometry, geometry.Conductors, false, false);
        (Phases, NormalAmps) = (geometry.Kept, geometry.NormalAmps);
    }

    private void TakeOwn(LineConstants constants)
    {
        (_constants, _hasOwnSequences, _hasCode, _geometry) = (constants, constants.Matrices is null, false, null);
        (_lengthUnit, _constantsUnit) = (null, null);
    }

    private void MakeSwitch(bool isSwitch)
    {
        _isSwitch = isSwitch;
        if (isSwitch)
        {
            TakeOwn(_constants with { Z1 = new Complex(1, 1), Z0 = new Complex(1, 1), C1 = 1.1, C0 = 1, Matrices = null });
            _length = 0.001;
        }
    }
}
