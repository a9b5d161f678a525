using System.Globalization;
using System.Text.Json;

namespace DistSE.Formats.PowerGridModel;

/// <summary>One row of a dataset. It remembers which attributes were asked for, so that the rest can be reported.</summary>
internal sealed class Component(string type, Dictionary<string, JsonElement> attributes, Place place)
{
    private readonly HashSet<string> _asked = [];

    public string Type { get; } = type;

    public Place Place { get; } = place;

    public int Id => Integer("id", int.MinValue, int.MaxValue);

    public string Subject => attributes.TryGetValue("id", out var id) && id.ValueKind == JsonValueKind.Number ? $"{Type} {id}" : Type;

    public IEnumerable<string> Unasked => attributes.Keys.Where(name => !_asked.Contains(name));

    /// <summary>Null where it is absent or null. It may be infinite.</summary>
    public double? Optional(string name)
    {
        _asked.Add(name);
        return attributes.TryGetValue(name, out var value) ? Parse(name, value) : null;
    }

    /// <summary>One of three values, or the one that stands for all phases.</summary>
    public double? Optional(string name, int phase)
    {
        _asked.Add(name);
        return attributes.GetValueOrDefault(name) is { ValueKind: JsonValueKind.Array } three
            ? three.GetArrayLength() == 3 ? Parse(name, three[phase]) : throw Refuse($"{name} must have three values")
            : Optional(name);
    }

    public double Number(string name, double? otherwise = null) =>
        (Optional(name) ?? otherwise ?? throw Refuse($"needs {name}")) is var number && double.IsFinite(number)
            ? number
            : throw Refuse($"{name} must be finite");

    public double Positive(string name, double? otherwise = null) =>
        Number(name, otherwise) is var number and > 0 ? number : throw Refuse($"{name} must be above zero");

    public int Integer(string name, int least, int most, int? otherwise = null) =>
        Number(name, otherwise) is var number && double.IsInteger(number) && number >= least && number <= most
            ? (int)number
            : throw Refuse($"{name} must be a whole number from {least} to {most}");

    public bool IsOn(string status = "status") => Integer(status, 0, 1) == 1;

    public InputException Refuse(string cause) => new(cause, Place, Subject);

    private double? Parse(string name, JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Null => null,
        JsonValueKind.Number => value.TryGetDouble(out var number) ? number : throw Refuse($"{name} is out of range"),
        JsonValueKind.True or JsonValueKind.False => value.GetBoolean() ? 1 : 0,
        JsonValueKind.String when value.ValueEquals("inf") || value.ValueEquals("+inf") => double.PositiveInfinity,
        JsonValueKind.String when value.ValueEquals("-inf") => double.NegativeInfinity,
        JsonValueKind.String when double.TryParse(value.GetRawText().Trim('"'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number) =>
            number,
        _ => throw Refuse($"{name} must be a number, not {UserText.Quote(value.GetRawText())}"),
    };
}
