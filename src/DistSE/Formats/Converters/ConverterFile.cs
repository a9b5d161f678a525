using System.Text;
using System.Text.Json;
using DistSE.Grid;
using DistSE.Grid.Converters;

namespace DistSE.Formats.Converters;

/// <summary>The file beside a network that declares its converters: <c>feeder.converters.json</c> for <c>feeder.dss</c>.</summary>
internal static class ConverterFile
{
    private const int Version = 1;
    private const int MostBytes = 1 << 20;

    // Their controls are solved together, densely.
    private const int MostConverters = 50;

    private static readonly JsonDocumentOptions Options =
        new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true, AllowDuplicateProperties = false, MaxDepth = 8 };

    public static string PathBeside(string networkPath) => Path.ChangeExtension(networkPath, ".converters.json");

    /// <summary>The model with the converters declared beside its file, if there are any.</summary>
    public static NetworkModel Attach(NetworkModel model, string networkPath)
    {
        var path = PathBeside(networkPath);
        if (!File.Exists(path))
        {
            return model;
        }

        var converters = Read(path, model.Network);
        try
        {
            return model with { Network = ConverterPlacement.Add(model.Network, converters), Files = [.. model.Files, path] };
        }
        catch (PowerFlowException exception)
        {
            throw new InputException($"with these converters, {exception.Message}", new Place(path));
        }
    }

    private static Converter[] Read(string path, Network network)
    {
        if (new FileInfo(path).Length > MostBytes)
        {
            throw new InputException($"is larger than {MostBytes >> 20} MiB", new Place(path));
        }

        try
        {
            var text = Encoding.UTF8.GetBytes(ModelText.Read(path));
            using var document = JsonDocument.Parse(text, Options);
            return Read(new JsonFields(document.RootElement, text, path), network);
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            // A broken escape is found only when its text is asked for, and is reported as an invalid operation.
            var line = (exception as JsonException)?.LineNumber + 1 ?? 0;
            throw new InputException($"is not valid JSON: {exception.Message.Split(" LineNumber:")[0]}", new Place(path, (int)line));
        }
    }

    private static Converter[] Read(JsonFields root, Network network)
    {
        if (root.Element.ValueKind == JsonValueKind.Object && root.Number("version", 1, int.MaxValue) is var version and not Version)
        {
            throw root.Refuse($"is of version {version}, and this release reads version {Version}");
        }

        var entries = root.Only("version", "converters").Items("converters");
        return entries.Length <= MostConverters
            ? [.. entries.Select(entry => ConverterReader.Read(entry, network))]
            : throw root.Refuse($"declares {entries.Length} converters; the limit is {MostConverters}");
    }
}
