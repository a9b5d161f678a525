using DistSE.Formats;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace DistSE.Stream.Configuration;

/// <summary>A YAML file being read, with all that has been found wrong in it.</summary>
/// <param name="environment">Gives an environment variable, or null.</param>
internal sealed class YamlFile(string path, Func<string, string?> environment)
{
    private const int LargestBytes = 8 << 20;
    private const int DeepestNesting = 16;

    public string Path { get; } = path;

    public Func<string, string?> Environment { get; } = environment;

    public List<InputProblem> Problems { get; } = [];

    public List<YamlSection> Sections { get; } = [];

    public string Resolve(string relative) => System.IO.Path.Combine(System.IO.Path.GetDirectoryName(Path) ?? "", relative);

    public YamlSection Load()
    {
        try
        {
            var text = new FileInfo(Path).Length <= LargestBytes ? File.ReadAllText(Path) : throw Refusal($"is larger than {LargestBytes >> 20} MB");
            CheckShape(text);
            var yaml = new YamlStream();
            yaml.Load(new StringReader(text));
            return yaml.Documents is [{ RootNode: YamlMappingNode root }]
                ? new YamlSection(root, "", this)
                : throw Refusal("must be one YAML document of keys with values");
        }
        catch (YamlException exception)
        {
            throw Refusal($"is not valid YAML: {exception.Message}", exception.Start.Line);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException or InvalidOperationException)
        {
            throw Refusal(Directory.Exists(Path) ? "is a folder, not a file"
                : exception is FileNotFoundException ? FileHints.Missing(Path)
                : $"cannot be read: {exception.Message}");
        }
    }

    /// <summary>Throws all problems at once, in the order of their lines.</summary>
    public void Finish()
    {
        Sections.ForEach(section => section.RefuseUnknownKeys());
        if (Problems.Count > 0)
        {
            throw new InputException([.. Problems.Distinct().OrderBy(problem => problem.Place.Line)]);
        }
    }

    // The library recurses into nested values, and hashes keys through their aliases, without a limit.
    private void CheckShape(string text)
    {
        var parser = new Parser(new StringReader(text));
        var open = new Stack<(bool IsMapping, int Children)>();
        while (parser.MoveNext() && parser.Current is { } next)
        {
            if (next is NodeEvent or AnchorAlias && open.TryPop(out var parent))
            {
                var isKey = parent.IsMapping && parent.Children % 2 == 0;
                open.Push(isKey && next is not Scalar ? throw Refusal("a key must be plain text", next.Start.Line) : (parent.IsMapping, parent.Children + 1));
            }

            if (next is MappingStart or SequenceStart)
            {
                open.Push(open.Count < DeepestNesting ? (next is MappingStart, 0) : throw Refusal("is nested too deeply", next.Start.Line));
            }
            else if (next is MappingEnd or SequenceEnd)
            {
                open.Pop();
            }
        }
    }

    private InputException Refusal(string cause, long line = 0) => new(cause, new Place(Path, (int)line));
}
