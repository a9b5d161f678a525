using DistSE.Metering;
using DistSE.Metering.Intake;

namespace DistSE.Formats.Tables;

/// <summary>One row of the sensors table, by column name.</summary>
internal sealed class SensorRow(Dictionary<string, int> columns, string[] cells, Place place, NumberReader numbers)
{
    private const double LongestIntervalSeconds = 31 * 86_400;
    private const double LargestFigure = 1e12;
    private static readonly string[] ErrorColumns = ["sigma", "sigma_pct", "bias", "bias_pct"];
    private static readonly string[] NumberColumns = [.. ErrorColumns, "interval_s", "scale", "deadband"];

    public string Id => CsvWriter.Unguard(Cell("id")).ToString();

    /// <summary>Shows this row's numbers to the reader that decides the file's decimal mark.</summary>
    public void ShowNumbers()
    {
        foreach (var column in NumberColumns)
        {
            numbers.TryRead(NumberText(column), place.Line, out _);
        }
    }

    /// <summary>The row without its unit applied: figures are still in the table's unit.</summary>
    public Sensor Describe()
    {
        if (Id.Length is 0 or > TableLimits.IdCharacters || Id.Any(char.IsControl))
        {
            throw new InputException($"a sensor needs an id of 1 to {TableLimits.IdCharacters} characters on one line", place);
        }

        var quantity = Choice("quantity", Enum.GetValues<Quantity>(), SensorUnits.Name);
        return new Sensor
        {
            Id = Id,
            Class = Choice("class", Enum.GetValues<MeterClass>(), meterClass => meterClass.ToString().ToLowerInvariant()),
            Quantity = quantity,
            Element = Optional("element") is { Length: > 0 } element
                ? element.ToLowerInvariant()
                : throw Refuse("needs an element, such as bus.632 or line.l115"),
            Terminal = Terminal(),
            Phase = Phase(),
            Unit = Unit(quantity),
            Scale = Number("scale", -LargestFigure) is var scale && scale == 0 ? throw Refuse("scale cannot be 0") : scale ?? 1,
            IntervalSeconds = Number("interval_s", 0, LongestIntervalSeconds) ?? 0,
            Device = Optional("device") is { Length: > 0 } device ? device : null,
            Place = place,
        };
    }

    /// <summary>Adds the unit and the errors, in SI.</summary>
    /// <param name="baseVolts">What 1 pu is at the sensor's site.</param>
    public Sensor Measure(Sensor sensor, double baseVolts)
    {
        if (SensorUnits.IsEnergy(sensor.Unit) && sensor.IntervalSeconds < 1)
        {
            throw Refuse($"{sensor.Unit} needs interval_s, the seconds between readings");
        }

        var si = SensorUnits.SiPerUnit(sensor.Quantity, sensor.Unit, sensor.IntervalSeconds) * (sensor.Unit == SensorUnits.PerUnit ? baseVolts : 1);
        var errors = Array.ConvertAll(ErrorColumns, column => Number(column, 0));
        sensor = sensor with { SiPerUnit = si, Deadband = si * Number("deadband", 0) ?? 0 };
        sensor = sensor with { Channels = Channels(sensor) };
        return errors.All(error => error is null) ? ClassErrors.Apply(sensor) : sensor with
        {
            Sigma = si * errors[0] ?? 0,
            SigmaFraction = errors[1] / 100 ?? 0,
            Bias = si * errors[2] ?? 0,
            BiasFraction = errors[3] / 100 ?? 0,
        };
    }

    private MeterChannel[] Channels(Sensor sensor)
    {
        var isCumulative = Optional("cumulative").ToLowerInvariant() switch
        {
            "" or "no" or "n" or "false" or "0" => false,
            "yes" or "y" or "true" or "1" or "x" => true,
            _ => throw Refuse($"cumulative {UserText.Quote(Cell("cumulative"))} is not yes or no"),
        };
        var isStampedAtStart = Optional("stamp").Length > 0 && Choice("stamp", ["end", "start"], word => word) == "start";
        if (isCumulative && !SensorUnits.IsEnergy(sensor.Unit))
        {
            throw Refuse("a cumulative register needs a unit of energy, such as kWh");
        }

        if (isStampedAtStart && sensor.IntervalSeconds == 0)
        {
            throw Refuse("a stamp at the start of the interval needs interval_s");
        }

        return isCumulative || isStampedAtStart ? [MeterChannel.Of(sensor) with { IsCumulative = isCumulative, IsStampedAtStart = isStampedAtStart }] : [];
    }

    private string Unit(Quantity quantity) => SensorUnits.Find(quantity, Optional("unit")) ?? throw Refuse(quantity == Quantity.Status
        ? $"a status has no unit, but {UserText.Quote(Cell("unit"))} is given"
        : $"{UserText.Quote(Cell("unit"))} is no unit of {SensorUnits.Name(quantity)}; use {string.Join(", ", SensorUnits.UnitsOf(quantity))}");

    private int Terminal() => Number("terminal", 1, 1000) switch
    {
        null => 1,
        { } number when double.IsInteger(number) => (int)number,
        _ => throw Refuse($"terminal {UserText.Quote(Cell("terminal"))} is not a whole number"),
    };

    private string Phase() => Optional("phase").ToLowerInvariant() switch
    {
        "1" or "1.0" or "l1" or "an" => "a",
        "2" or "2.0" or "l2" or "bn" => "b",
        "3" or "3.0" or "l3" or "cn" => "c",
        "abc" => "total",
        var phase => phase,
    };

    private T Choice<T>(string column, T[] choices, Func<T, string> name)
    {
        var typed = Cell(column).Replace(' ', '_').Replace('-', '_');
        return Array.FindIndex(choices, choice => name(choice).Equals(typed, StringComparison.OrdinalIgnoreCase)) is var found and >= 0
            ? choices[found]
            : throw Refuse($"{column} {UserText.Quote(Cell(column))} is not one of {string.Join(", ", choices.Select(name))}");
    }

    private double? Number(string column, double least, double most = LargestFigure)
    {
        if (NumberReader.IsBlank(Cell(column)))
        {
            return null;
        }

        if (!numbers.TryRead(NumberText(column), place.Line, out var value))
        {
            throw Refuse($"{column} {UserText.Quote(Cell(column))} is not a number{NumberHint(column)}");
        }

        return value < least ? throw Refuse($"{column} {Cell(column)} is below {least}")
            : value > most ? throw Refuse($"{column} {Cell(column)} is above {most}")
            : value;
    }

    private string NumberHint(string column) =>
        column == "interval_s" ? "; give it in seconds, as 900 for 15 minutes"
        : column is "sigma" or "bias" && Cell(column).EndsWith('%') ? $"; a percentage belongs in {column}_pct"
        : "";

    private string NumberText(string column) => column.EndsWith("_pct", StringComparison.Ordinal) ? Cell(column).TrimEnd('%').TrimEnd() : Cell(column);

    private string Optional(string column) => NumberReader.IsBlank(Cell(column)) ? "" : CsvWriter.Unguard(Cell(column)).ToString();

    private string Cell(string column) => cells.ElementAtOrDefault(columns[column]) ?? "";

    private InputException Refuse(string cause) => new(cause, place, Id);
}
