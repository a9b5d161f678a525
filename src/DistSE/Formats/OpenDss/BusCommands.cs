using System.Globalization;
using DistSE.Formats.OpenDss.Script;

namespace DistSE.Formats.OpenDss;

/// <summary>The commands that give a bus its base or its place on the map.</summary>
internal static class BusCommands
{
    public static void SetBase(Circuit circuit, List<Argument> arguments)
    {
        if (arguments is not [var bus, var kv, ..])
        {
            throw new InputException("setkvbase needs a bus and kvll or kvln");
        }

        var isToNeutral = string.Equals(kv.Name, "kvln", StringComparison.OrdinalIgnoreCase);
        circuit.BaseVolts[NodeTable.BusOf(bus.Value.Lower)] = kv.Value.Positive() * 1000 / (isToNeutral ? 1 : Math.Sqrt(3));
    }

    public static void SetPosition(Circuit circuit, List<Argument> arguments)
    {
        if (arguments is not [var bus, var x, var y, ..])
        {
            throw new InputException("setbusxy needs a bus, x and y");
        }

        circuit.Positions[bus.Value.Lower] = (x.Value.Number(), y.Value.Number());
    }

    /// <summary>Coordinates only serve drawings, so a missing file or a bad row does not stop the reading.</summary>
    public static void ReadPositions(Circuit circuit, Value name, bool latitudeFirst, Place place)
    {
        if (circuit.Files.Find(name.Text) is not { } path || !File.Exists(path))
        {
            circuit.Log.Warn($"no such file: {UserText.Quote(name.Text)}; the buses have no coordinates from it", place);
            return;
        }

        var number = 0;
        foreach (var line in circuit.Files.Read(path).AsSpan().EnumerateLines())
        {
            number++;
            var cells = Tokenizer.Split(line[..Math.Min(line.Length, ModelLimits.LineCharacters)]);
            if (cells is [var bus, var first, var second, ..] && Coordinate(first) is { } x && Coordinate(second) is { } y)
            {
                circuit.Positions[bus.Value.Text] = latitudeFirst ? (y, x) : (x, y);
            }
            else if (cells.Count > 0)
            {
                circuit.Log.Ignore("row without coordinates", new Place(path, number));
            }
        }
    }

    private static double? Coordinate(Argument cell) =>
        double.TryParse(cell.Value.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? number : null;
}
