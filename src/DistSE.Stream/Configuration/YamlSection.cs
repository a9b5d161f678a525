using System.Globalization;
using System.Text.RegularExpressions;
using DistSE.Stream.Pipeline;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace DistSE.Stream.Configuration;

/// <summary>One mapping of the configuration. A value that is absent or wrong reads as null; what is wrong is noted with its line.</summary>
internal sealed partial class YamlSection
{
    private readonly YamlMappingNode _node;
    private readonly string _path;
    private readonly YamlFile _file;
    private readonly List<string> _known = [];

    public YamlSection(YamlMappingNode node, string path, YamlFile file)
    {
        (_node, _path, _file) = (node, path, file);
        file.Sections.Add(this);
    }

    public Place Place => PlaceOf(_node);

    public YamlSection? Section(string key) => Find(key) is { } node ? AsSection(node, key) : null;

    public IEnumerable<YamlSection> Sections(string key) => Items(key)?.Select(item => AsSection(item, key)).OfType<YamlSection>() ?? [];

    /// <summary>With each <c>${NAME}</c> replaced by that environment variable.</summary>
    public string? Text(string key) => Find(key) is { } node ? AsText(node, key) : null;

    public string? RequiredText(string key)
    {
        var text = Text(key);
        if (Find(key) is null || text == "")
        {
            Refuse(key, text == "" ? "is empty" : "is missing");
            return null;
        }

        return text;
    }

    public string[]? Texts(string key) => Items(key)?.Select(item => AsText(item, key)).OfType<string>().ToArray();

    /// <summary>A path, taken from the configuration's own folder.</summary>
    public string? Path(string key, bool isRequired = false) => (isRequired ? RequiredText(key) : Text(key)) is { } path ? _file.Resolve(path) : null;

    public int? Whole(string key, int least = int.MinValue, int most = int.MaxValue) =>
        Parsed<int>(key, least == int.MinValue ? "a whole number" : $"a whole number from {least} to {most}", text =>
            int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most ? number : null);

    public double? Real(string key) => Parsed(key, "a number", ParseReal);

    public long? SpanUs(string key) => Parsed<long>(key, Duration.Expected, text => Duration.TryParse(text, out var spanUs) ? spanUs : null);

    public T? Parsed<T>(string key, string expected, Func<string, T?> parse)
        where T : struct
    {
        var text = Text(key);
        var value = text is null ? null : parse(text);
        if (text is not null && value is null)
        {
            Refuse(key, $"{UserText.Quote(text)} is not {expected}");
        }

        return value;
    }

    /// <summary>A list of names, each of which must be among the choices.</summary>
    public HashSet<string>? Choices(string key, string[] choices)
    {
        var chosen = Texts(key);
        foreach (var unknown in chosen?.Except(choices) ?? [])
        {
            Refuse(key, $"{UserText.Quote(unknown)} is not one of {string.Join(", ", choices)}");
        }

        return chosen?.ToHashSet();
    }

    /// <summary>All entries, for settings that are passed on to a library.</summary>
    public Dictionary<string, string> Entries() =>
        _node.Children.Keys.Select(key => key.ToString()).Distinct().ToDictionary(key => key, key => Text(key) ?? "");

    public static double? ParseReal(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? number : null;

    public void Refuse(string key, string cause) => Refuse(_node.Children.Keys.FirstOrDefault(name => name.ToString() == key) ?? _node, key, cause);

    /// <summary>Notes the keys that nobody has asked for.</summary>
    public void RefuseUnknownKeys()
    {
        foreach (var key in _node.Children.Keys.Select(key => key.ToString()).Except(_known))
        {
            Refuse(key, $"is not a setting{Spelling.Hint(key, _known)}");
        }
    }

    [GeneratedRegex(@"\$\{([A-Za-z_][A-Za-z0-9_]*)\}")]
    private static partial Regex Variable();

    private YamlNode? Find(string key)
    {
        _known.Add(key);
        return _node.Children.TryGetValue(key, out var node) && !IsNull(node) ? node : null;
    }

    private static bool IsNull(YamlNode node) =>
        node is YamlScalarNode { Value: null or "" } or YamlScalarNode { Style: ScalarStyle.Plain, Value: "~" or "null" or "Null" or "NULL" };

    private IList<YamlNode>? Items(string key)
    {
        var node = Find(key);
        if (node is not (null or YamlSequenceNode))
        {
            Refuse(key, "must be a list");
        }

        return (node as YamlSequenceNode)?.Children;
    }

    private YamlSection? AsSection(YamlNode node, string key)
    {
        if (node is YamlMappingNode mapping)
        {
            return new YamlSection(mapping, NameOf(key), _file);
        }

        Refuse(node, key, "must hold keys with values");
        return null;
    }

    private string? AsText(YamlNode node, string key)
    {
        if (node is not YamlScalarNode { Value: { } text })
        {
            Refuse(node, key, "must be a single value");
            return null;
        }

        var unset = Variable().Matches(text).Select(match => match.Groups[1].Value).FirstOrDefault(name => _file.Environment(name) is null);
        if (unset is not null)
        {
            Refuse(node, key, $"the environment variable {unset} is not set");
            return null;
        }

        return Variable().Replace(text, match => _file.Environment(match.Groups[1].Value)!);
    }

    private void Refuse(YamlNode node, string key, string cause) => _file.Problems.Add(new InputProblem(cause, PlaceOf(node), NameOf(key)));

    private string NameOf(string key) => $"{_path}.{key}".Trim('.');

    private Place PlaceOf(YamlNode node) => new(_file.Path, (int)node.Start.Line);
}
