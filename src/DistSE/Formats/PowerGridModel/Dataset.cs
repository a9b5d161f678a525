using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace DistSE.Formats.PowerGridModel;

/// <summary>Parses an input dataset: rows as objects or as arrays, with or without the envelope that holds them.</summary>
internal sealed partial class Dataset
{
    private readonly string _path;
    private readonly byte[] _json;
    private readonly List<(string Type, JsonElement Row, int Line)> _rows = [];
    private JsonElement _attributes;
    private (int Offset, int Line) _counted = (0, 1);

    private Dataset(string path, string text) => (_path, _json) = (path, Encoding.UTF8.GetBytes(Standardised(text)));

    public static List<Component> Parse(string path, string text)
    {
        var dataset = new Dataset(path, text);
        try
        {
            var reader =
                new Utf8JsonReader(dataset._json, new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            reader.Read();
            dataset.ReadObject(ref reader, isEnvelope: true);

            // Throws if anything follows.
            reader.Read();
            return dataset._rows.ConvertAll(row => dataset.ToComponent(row.Type, row.Row, new Place(path, row.Line)));
        }
        catch (JsonException exception)
        {
            throw new InputException($"is not valid JSON: {exception.Message.Split(" LineNumber")[0]}",
                new Place(path, (int)(exception.LineNumber ?? -1) + 1));
        }
        catch (InvalidOperationException exception)
        {
            throw new InputException($"is not a power-grid-model dataset: {exception.Message}", new Place(path));
        }
    }

    /// <summary>Python writes NaN and Infinity into JSON, where a dataset has null and "inf".</summary>
    private static string Standardised(string text) =>
        text.Contains("NaN", StringComparison.Ordinal) || text.Contains("Infinity", StringComparison.Ordinal)
        ? StringOrConstant()
            .Replace(text, match => match.Value switch { "NaN" => "null", "Infinity" => "\"inf\"", "-Infinity" => "\"-inf\"", var other => other })
        : text;

    [GeneratedRegex("""
        "(?>[^"\\]+|\\.)*"?|NaN|-?Infinity
        """)]
    private static partial Regex StringOrConstant();

    private void ReadObject(ref Utf8JsonReader reader, bool isEnvelope)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            throw new InputException("is a batch or a list; name the input dataset", Here(ref reader));
        }

        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.GetString()!;
            reader.Read();
            switch (name)
            {
                case "data" when isEnvelope: ReadObject(ref reader, isEnvelope: false); break;
                case "attributes" when isEnvelope: _attributes = JsonElement.ParseValue(ref reader); break;
                case "type" when isEnvelope && reader.GetString() is var type and not "input":
                    throw new InputException($"is a dataset of type {UserText.Quote(type ?? "")}; name the input dataset", Here(ref reader));
                case var _ when reader.TokenType == JsonTokenType.StartArray: ReadRows(name, ref reader); break;
                case var _ when isEnvelope: reader.Skip(); break;
                default: throw new InputException($"{UserText.Quote(name)} must be a list of rows", Here(ref reader));
            }
        }
    }

    private void ReadRows(string type, ref Utf8JsonReader reader)
    {
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            var place = Here(ref reader);
            _rows.Add((type, JsonElement.ParseValue(ref reader), place.Line));
            ModelLimits.CheckElementCount(_rows.Count, place);
        }
    }

    private Place Here(ref Utf8JsonReader reader)
    {
        var offset = (int)reader.TokenStartIndex;
        _counted = (offset, _counted.Line + _json.AsSpan(_counted.Offset..offset).Count((byte)'\n'));
        return new Place(_path, _counted.Line);
    }

    private Component ToComponent(string type, JsonElement row, Place place)
    {
        var names = _attributes.ValueKind == JsonValueKind.Object && _attributes.TryGetProperty(type, out var listed) ? listed : default;
        var pairs = row.ValueKind == JsonValueKind.Object ? row.EnumerateObject().Select(property => (property.Name, property.Value))
            : row.ValueKind == JsonValueKind.Array && names.ValueKind == JsonValueKind.Array && names.GetArrayLength() == row.GetArrayLength()
                ? names.EnumerateArray().Select(name => name.GetString() ?? "").Zip(row.EnumerateArray())
                : throw new InputException("a row must be an object, or an array as long as its list of attributes", place, type);
        var attributes = new Dictionary<string, JsonElement>();
        foreach (var (name, value) in pairs)
        {
            attributes[name] = value;
        }

        return new Component(type, attributes, place);
    }
}
