using System.Text.Json;
using DistSE.Formats;

namespace DistSE.Simulation;

/// <summary>A scenario's <c>limits.json</c>: the range that each figure must lie in.</summary>
/// <param name="RmseExcludes">The starts of the names that count towards the band but not towards an RMSE.</param>
internal sealed record ScoreLimits(Dictionary<string, (double Low, double High)> Ranges, string[] RmseExcludes)
{
    private const long MostBytes = 1 << 20;

    /// <summary>Without the file, only completeness is required.</summary>
    public static ScoreLimits Read(string path)
    {
        var limits = new ScoreLimits(new() { ["voltages_missing"] = (0, 0), ["currents_missing"] = (0, 0), ["dead_shown_live"] = (0, 0) }, []);
        if (!File.Exists(path))
        {
            return limits;
        }

        try
        {
            using var json = new FileInfo(path).Length <= MostBytes
                ? JsonDocument.Parse(ModelText.Read(path))
                : throw new InputException($"is larger than the limit of {MostBytes} bytes", new Place(path));
            return json.RootElement.ValueKind == JsonValueKind.Object
                ? json.RootElement.EnumerateObject().Aggregate(limits, (sofar, entry) => sofar.With(entry, new Place(path)))
                : throw new InputException("must hold one JSON object", new Place(path));
        }
        catch (JsonException exception)
        {
            throw new InputException("is not valid JSON", new Place(path, (int)(exception.LineNumber ?? 0) + 1));
        }
    }

    private ScoreLimits With(JsonProperty entry, Place place)
    {
        JsonElement[]? items = entry.Value.ValueKind == JsonValueKind.Array ? [.. entry.Value.EnumerateArray()] : null;
        if (entry.Name == "rmse_excludes")
        {
            return items is not null && items.All(item => item.ValueKind == JsonValueKind.String)
                ? this with { RmseExcludes = Array.ConvertAll(items, item => item.GetString()!) }
                : throw new InputException("must be a list of texts", place, entry.Name);
        }

        if (!ScoreCard.FigureNames.Contains(entry.Name))
        {
            throw new InputException($"is no figure of a score{Spelling.Hint(entry.Name, ScoreCard.FigureNames)}", place, entry.Name);
        }

        Ranges[entry.Name] = items is [{ ValueKind: JsonValueKind.Number } low, { ValueKind: JsonValueKind.Number } high]
            ? (low.GetDouble(), high.GetDouble())
            : throw new InputException("must be two numbers, as [0, 0.001]", place, entry.Name);
        return this;
    }
}
