using DistSE.Formats.Converters;
using DistSE.Formats.Matpower;
using DistSE.Formats.OpenDss;
using DistSE.Formats.PowerGridModel;
using DistSE.Grid;

namespace DistSE.Formats;

/// <summary>Reads a network in any of the supported formats. Its controls are settled, unless the model turns them off.</summary>
internal static class NetworkFile
{
    public static Network Read(string path) => Load(path).Network;

    /// <summary>The network with an account of what was read.</summary>
    public static NetworkModel Load(string path) => ConverterFile.Attach(Parse(path, ModelText.Read(path)), path);

    public static NetworkModel Parse(string path, string text) => FormatOf(path, text) switch
    {
        ".csv" => throw new InputException("is a table, but the network's model is expected here: a .dss, .json or .m file", new Place(path)),
        ".json" => PowerGridModelReader.Read(path, text),
        ".m" => MatpowerReader.Read(path, text),
        _ => OpenDssReader.Read(path, text),
    };

    /// <summary>The usual extension of a file's format: its own or, where that is none of them, by how the text begins.</summary>
    public static string FormatOf(string path, string text) => (Path.GetExtension(path).ToLowerInvariant(), text.TrimStart()) switch
    {
        ((".csv" or ".dss" or ".json" or ".m") and var own, _) => own,
        (_, ['{', ..]) => ".json",
        (_, ['%', ..] or ['f', 'u', 'n', 'c', ..]) => ".m",
        _ => ".dss",
    };

    /// <summary>Reads an OpenDSS script from memory. The name stands in messages, and other files are sought beside it.</summary>
    public static Network ReadScript(string text, string name = "script.dss") => OpenDssReader.Read(name, text).Network;
}
