using System.Globalization;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Formats.Tables;

/// <summary>Reads and writes the table that says what each sensor measures, where, and how well.</summary>
internal static class SensorTable
{
    private const int ProblemsWithHints = 50;
    private static readonly string[] Required = ["id", "class", "quantity", "element"];
    private static readonly string[] Columns =
    [
        .. Required, "terminal", "phase", "unit", "sigma", "sigma_pct", "bias", "bias_pct", "interval_s", "scale", "deadband", "device",
        "cumulative", "stamp",
    ];

    /// <exception cref="InputException">With all the problems of the table at once.</exception>
    public static Feeder Read(string path, Network network, TableOptions? options = null)
    {
        var problems = new List<InputProblem>();
        var feeder = Read(path, network, options ?? TableOptions.Default, problems);
        return problems.Count == 0 ? feeder : throw new InputException(problems);
    }

    /// <summary>The feeder with the rows that can be used. The problems of the others are added to a list.</summary>
    public static Feeder Read(string path, Network network, TableOptions options, List<InputProblem> problems)
    {
        var sensors = new List<(Sensor, SensorSite)>();
        var lineOfId = new Dictionary<string, int>(StringComparer.Ordinal);
        foreach (var row in ReadRows(path, options, problems))
        {
            Collect(problems, () =>
            {
                var sensor = row.Describe();
                if (!lineOfId.TryAdd(sensor.Id, sensor.Place.Line))
                {
                    throw new InputException($"the id is already used on line {lineOfId[sensor.Id]}", sensor.Place, sensor.Id);
                }

                var site = SensorSite.Locate(network, sensor, suggest: problems.Count < ProblemsWithHints);
                var baseVolts = site.DcLink?.NominalDcVolts ?? network.Buses[site.Bus].BaseVolts * (site.Nodes.Length == 2 ? Math.Sqrt(3) : 1);
                sensors.Add((row.Measure(sensor, baseVolts), site));
            });
        }

        return new Feeder(network, MeterTotals.Combine(sensors, options));
    }

    /// <summary>Each sensor's id and class, for those who route readings and have no network.</summary>
    public static Dictionary<string, MeterClass> ReadClasses(string path, TableOptions? options = null)
    {
        var problems = new List<InputProblem>();
        var classes = new Dictionary<string, MeterClass>(StringComparer.OrdinalIgnoreCase);
        foreach (var row in ReadRows(path, options ?? TableOptions.Default, problems))
        {
            Collect(problems, () => classes[row.Id] = row.Describe().Class);
        }

        return problems.Count == 0 ? classes : throw new InputException(problems);
    }

    public static void Write(string path, IEnumerable<Sensor> sensors)
    {
        using var csv = CsvWriter.Create(path);
        Write(csv, sensors);
    }

    /// <summary>Writes a row for each sensor, or for each meter of a total. One without errors gets its class's when read.</summary>
    public static void Write(CsvWriter csv, IEnumerable<Sensor> sensors)
    {
        csv.Row(Columns);
        foreach (var sensor in sensors.SelectMany(MeterTotals.Parts))
        {
            WriteRow(csv, sensor);
        }
    }

    private static void WriteRow(CsvWriter csv, Sensor sensor)
    {
        // A sensor made in code may name no unit, and is then written in the default one.
        var unit = SensorUnits.Find(sensor.Quantity, sensor.Unit) ?? sensor.Unit;
        var si = sensor.Unit.Length > 0 ? sensor.SiPerUnit : SensorUnits.SiPerUnit(sensor.Quantity, unit, sensor.IntervalSeconds);
        csv.Text(sensor.Id);
        csv.Text(sensor.Class.ToString().ToLowerInvariant());
        csv.Text(SensorUnits.Name(sensor.Quantity));
        csv.Text(sensor.Element);
        csv.Number(sensor.Terminal);
        csv.Text(sensor.Phase);
        csv.Text(unit);
        csv.Number(Tidy(sensor.Sigma / si));
        csv.Number(Tidy(sensor.SigmaFraction * 100));
        csv.Number(Tidy(sensor.Bias / si));
        csv.Number(Tidy(sensor.BiasFraction * 100));
        csv.Number(Tidy(sensor.IntervalSeconds));
        csv.Number(Tidy(sensor.Scale) is var scale and not 1 ? scale : null);
        csv.Number(Tidy(sensor.Deadband / si));
        csv.Text(sensor.Device);
        csv.Text(sensor.Channels is [{ IsCumulative: true }] ? "yes" : "");
        csv.Text(sensor.Channels is [{ IsStampedAtStart: true }] ? "start" : "");
        csv.EndRow();
    }

    /// <summary>Empty for zero, and without the last digits that a change of unit leaves.</summary>
    private static double? Tidy(double figure) =>
        figure == 0 ? null : double.Parse(figure.ToString("G12", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static List<SensorRow> ReadRows(string path, TableOptions options, List<InputProblem> problems)
    {
        var table = TableFile.Open(path, TableLimits.SensorTableBytes, RateHeader, string.Join(", ", Required));
        var columns = FindColumns(table, options);
        var numbers = new NumberReader(table, options.DecimalMark);
        var rows = new List<SensorRow>();
        using var reader = table.ReadRows();
        while (reader.Next())
        {
            if (rows.Count + problems.Count >= TableLimits.Sensors)
            {
                throw new InputException($"has more than the limit of {TableLimits.Sensors} sensors", new Place(path, reader.Line));
            }

            var isHeaderAgain = table.Header.IsRepeatedBy(reader, columns["id"]) && table.Header.IsRepeatedBy(reader, columns["class"]);
            if (!TableFile.IsRemark(reader) && !isHeaderAgain)
            {
                Collect(problems, () =>
                {
                    table.RequireFit(reader);
                    rows.Add(new SensorRow(columns, reader.ToArray(), new Place(path, reader.Line), numbers));
                    rows[^1].ShowNumbers();
                });
            }
        }

        numbers.Settle();
        return rows;
    }

    private static Dictionary<string, int> FindColumns(TableFile table, TableOptions options)
    {
        var header = table.Header;
        var place = new Place(table.Path, header.Line);
        var columns = Columns.ToDictionary(name => name, name => Find(header, name));
        if (Required.Where(name => columns[name] < 0).ToList() is { Count: > 0 } missing)
        {
            throw new InputException($"the header has no column {string.Join(" or ", missing)}; a sensors table needs {string.Join(", ", Required)}", place);
        }

        header.RequireSingle(columns.Values, table.Path);

        // An extra column is welcome, but one that looks like a mistyped name would be lost without a word.
        string[] absent = [.. Columns.Where(name => columns[name] < 0)];
        foreach (var name in header.Names.Where((name, column) => name.Length > 0 && !columns.ContainsValue(column)))
        {
            if (Spelling.Hint(name, absent) is { Length: > 0 } hint)
            {
                options.Warn?.Invoke(new InputProblem($"the column {UserText.Quote(name)} is ignored{hint}", place));
            }
        }

        return columns;
    }

    private static int RateHeader(Header header, string[]? nextRow) => Required.Count(name => Find(header, name) >= 0);

    private static int Find(Header header, string column) => column switch
    {
        "id" => header.Find("id", "sensor", "sensor id"),
        "unit" => header.Find("unit", "units"),
        _ => header.Find(column),
    };

    private static void Collect(List<InputProblem> problems, Action attempt)
    {
        try
        {
            attempt();
        }
        catch (InputException exception)
        {
            problems.AddRange(exception.Problems);
        }
    }
}
