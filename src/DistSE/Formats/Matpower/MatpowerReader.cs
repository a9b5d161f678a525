using System.Globalization;
using System.Numerics;
using DistSE.Grid;

namespace DistSE.Formats.Matpower;

/// <summary>Reads a MATPOWER case as a balanced three-phase network. As in <c>runpf</c>, generators have no reactive limits.</summary>
internal sealed class MatpowerReader
{
    private const int HoldsVoltage = 2, Reference = 3, Isolated = 4;
    private const double SourceReactancePu = 1e-8;
    private const double FrequencyHz = 60;

    private readonly string _path;
    private readonly ModelLog _log = new();
    private readonly Dictionary<string, Table> _variables;
    private readonly double _baseVa;
    private readonly List<Bus> _buses = [];
    private readonly List<Row> _busRows = [];
    private readonly Dictionary<double, int> _busById = [];
    private readonly Dictionary<int, double> _heldPu = [];
    private readonly Dictionary<string, int> _namesTaken = [];
    private readonly List<Element> _elements = [];

    private MatpowerReader(string path, string text)
    {
        (_path, _variables) = (path, CaseScript.Run(path, text, _log));
        _baseVa = Field("baseMVA").Cells is [> 0 and < double.PositiveInfinity and var mva]
            ? mva * 1e6
            : throw new InputException("baseMVA must be a number above zero", new Place(path));
    }

    public static NetworkModel Read(string path, string text) => new MatpowerReader(path, text).Read();

    private NetworkModel Read()
    {
        if (_variables.GetValueOrDefault(".bus3p") is { Rows: > 0 })
        {
            throw new InputException("three-phase buses (bus3p) are not supported", new Place(_path));
        }

        if (_variables.GetValueOrDefault(".dcline") is { Rows: > 0 })
        {
            _log.Warn("its DC lines carry nothing, as in runpf without toggle_dcline", new Place(_path));
        }

        Each("bus", 10, AddBus);
        _log.ThrowIfRefused();
        Each("branch", 11, AddBranch);
        Each("gen", 8, AddGenerator);
        Each("bus", 10, AddAppliances);
        _log.ThrowIfRefused();
        if (!_elements.Any(element => element is Source))
        {
            throw new InputException("has no reference bus (type 3)", new Place(_path));
        }

        var network = new Network(Path.GetFileNameWithoutExtension(_path), FrequencyHz, [.. _buses], SequencePi.Nodes(_buses.Count), _elements)
        {
            StartingVolts = [.. _buses.Zip(_busRows).SelectMany(bus =>
                SequencePi.Emf(bus.First.BaseVolts * (bus.Second[8] > 0 ? bus.Second[8] : 1), double.DegreesToRadians(bus.Second[9])))],
        };
        return new NetworkModel(network, "MATPOWER", [_path]) { Ignored = _log.Ignored, Warnings = _log.Warnings };
    }

    /// <summary>A field of the case, or in the first version of the format a variable.</summary>
    private Table Field(string name) =>
        _variables.GetValueOrDefault($".{name}") ?? _variables.GetValueOrDefault(name)
            ?? throw new InputException($"has no mpc.{name}; a MATPOWER case was expected", new Place(_path));

    private void Each(string field, int leastColumns, Action<Row> take)
    {
        var table = Field(field);
        for (var index = 0; index < table.Rows; index++)
        {
            var row = new Row(table, index, new Place(_path, table.Lines?[index] ?? 0));
            if (table.Columns < leastColumns)
            {
                throw new InputException($"needs {leastColumns} columns, not {table.Columns}", row.Place, $"mpc.{field}");
            }

            _log.Attempt(() => take(row), row.Place, $"mpc.{field} row {index + 1}");
        }
    }

    private int BusOf(double id) => _busById.TryGetValue(id, out var bus) ? bus : throw new InputException($"there is no bus {id}");

    private int TypeOf(int bus) => (int)_busRows[bus][2];

    private double RatedVolts(int bus) => _buses[bus].BaseVolts * Math.Sqrt(3);

    /// <summary>Parallel branches, and generators on one bus, are told apart by <c>#2</c>, <c>#3</c> and so on.</summary>
    private void Add(Element element, Row row)
    {
        var count = _namesTaken[element.Name] = _namesTaken.GetValueOrDefault(element.Name) + 1;
        _elements.Add(ElementCheck.Finite(element with { Name = count == 1 ? element.Name : $"{element.Name}#{count}", Place = row.Place }));
    }

    private void AddBus(Row row)
    {
        if (row[2] is not (1 or HoldsVoltage or Reference or Isolated) || row[10] < 0 || !double.IsFinite(row[8] + row[9]))
        {
            throw new InputException("the type must be 1 to 4, and the base kV not negative");
        }

        if (!_busById.TryAdd(row[1], _buses.Count))
        {
            throw new InputException($"bus {row[1]} is defined twice");
        }

        if (row[10] == 0)
        {
            _log.Warn("buses without a base kV are given 100 kV; results in per unit and in kW do not depend on it", new Place(_path));
        }

        _buses.Add(new Bus(row[1].ToString(CultureInfo.InvariantCulture), (row[10] > 0 ? row[10] : 100) * 1000 / Math.Sqrt(3)));
        _busRows.Add(row);
    }

    private void AddBranch(Row row)
    {
        var (from, to) = (BusOf(row[1]), BusOf(row[2]));
        var baseOhms = Math.Pow(RatedVolts(to), 2) / _baseVa;
        var (ohms, siemens) = (new Complex(row[3], row[4]) * baseOhms, new Complex(0, row[5] / baseOhms));
        var ratio = Complex.FromPolarCoordinates((row[9] == 0 ? 1 : row[9]) * RatedVolts(from) / RatedVolts(to), double.DegreesToRadians(row[10]));
        var ends = $"{_buses[from].Name}-{_buses[to].Name}";
        Terminal[] terminals = [SequencePi.Terminal(from), SequencePi.Terminal(to)];
        Branch branch = ratio == 1
            ? new Line
            {
                Name = $"line.{ends}",
                Terminals = terminals,
                SeriesOhms = PhaseMatrix.Diagonal(3, ohms),
                ShuntSiemens = PhaseMatrix.Diagonal(3, siemens)
            }
            : new LumpedBranch(BranchKind.Transformer)
            {
                Name = $"transformer.{ends}",
                Terminals = terminals,
                Siemens = SequencePi.Balanced(1 / ohms, siemens, ratio)
            };
        var isClosed = row[11] != 0 && TypeOf(from) != Isolated && TypeOf(to) != Isolated;
        var amps = row.Unchecked(6) * 1e6 / (Math.Sqrt(3) * RatedVolts(from));
        var rated = amps is > 0 and < double.PositiveInfinity ? amps : (double?)null;
        Add(branch with { InitialState = new BranchState(isClosed), IsSwitch = !isClosed, RatedAmps = rated }, row);
    }

    private void AddGenerator(Row row)
    {
        var bus = BusOf(row[1]);
        if (row[8] <= 0)
        {
            _log.Ignore("generator out of service", row.Place);
            return;
        }

        // Where generators on a bus disagree, the last one's voltage counts.
        _heldPu[bus] = row[6] > 0 || TypeOf(bus) is not (HoldsVoltage or Reference) ? row[6] : throw new InputException("its voltage must be above zero");
        if (TypeOf(bus) != Reference)
        {
            var generator = Injection("generator", InjectionKind.Generator, bus, -new Complex(row[2], row[3]));
            Add(generator with { HeldVoltagePu = TypeOf(bus) == HoldsVoltage ? row[6] : null }, row);
        }
    }

    private void AddAppliances(Row row)
    {
        var bus = BusOf(row[1]);
        Terminal[] terminals = [SequencePi.Terminal(bus)];
        if (row[3] != 0 || row[4] != 0)
        {
            Add(Injection("load", InjectionKind.Load, bus, new Complex(row[3], row[4])), row);
        }

        if (row[5] != 0 || row[6] != 0)
        {
            var siemens = PhaseMatrix.Diagonal(3, new Complex(row[5], row[6]) * 1e6 / Math.Pow(RatedVolts(bus), 2));
            var kind = row[6] > 0 ? BranchKind.Capacitor : BranchKind.Other;
            Add(new LumpedBranch(kind) { Name = $"shunt.{_buses[bus].Name}", Terminals = terminals, Siemens = siemens }, row);
        }

        if (TypeOf(bus) == Reference)
        {
            var emf = SequencePi.Emf(_heldPu.GetValueOrDefault(bus, row[8]) * _buses[bus].BaseVolts, double.DegreesToRadians(row[9]));
            var admittance = PhaseMatrix.Diagonal(3, _baseVa / new Complex(0, SourceReactancePu * Math.Pow(RatedVolts(bus), 2)));
            Add(new Source { Name = $"source.{_buses[bus].Name}", Terminals = terminals, EmfVolts = emf, Admittance = admittance }, row);
        }
    }

    private Injection Injection(string className, InjectionKind kind, int bus, Complex drawnMva) => new()
    {
        Name = $"{className}.{_buses[bus].Name}",
        Kind = kind,
        Terminals = [SequencePi.Terminal(bus)],
        Legs = SequencePi.Legs(bus, _buses[bus].BaseVolts, _ => drawnMva * 1e6 / 3),
    };

    /// <summary>Its columns count from 1, as in MATPOWER's manual.</summary>
    private sealed record Row(Table Table, int Index, Place Place)
    {
        public double this[int column] =>
            double.IsFinite(Unchecked(column)) ? Unchecked(column) : throw new InputException($"column {column} is not a finite number");

        public double Unchecked(int column) => Table[Index, column - 1];
    }
}
