namespace DistSE.Formats.OpenDss.Script;

/// <summary>
/// The names of a class's properties, or of the commands or options, in OpenDSS's order, on which abbreviations and
/// unnamed values depend. A name written with a leading <c>-</c> has no bearing on a snapshot.
/// </summary>
internal sealed class Vocabulary
{
    private readonly string[] _names;
    private readonly bool[] _isInert;
    private readonly Dictionary<string, int> _indexByName = new(StringComparer.OrdinalIgnoreCase);

    public Vocabulary(string names)
    {
        var words = names.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        _names = Array.ConvertAll(words, word => word.TrimStart('-'));
        _isInert = Array.ConvertAll(words, word => word.StartsWith('-'));
        foreach (var (index, name) in _names.Index())
        {
            _indexByName.TryAdd(name, index);
        }
    }

    public string this[int index] => _names[index];

    public bool IsInert(int index) => _isInert[index];

    /// <summary>The exact name, else the first that it abbreviates, else -1.</summary>
    public int Find(string typed) =>
        _indexByName.TryGetValue(typed, out var index)
            ? index
            : Array.FindIndex(_names, name => name.StartsWith(typed, StringComparison.OrdinalIgnoreCase));

    /// <summary>As <see cref="Find"/>, but an unnamed value follows the previous one, and an unknown name is refused.</summary>
    public int Resolve(Argument argument, int previous, string kind)
    {
        if (argument.Name is not { } typed)
        {
            return previous + 1 < _names.Length ? previous + 1 : throw new InputException($"{UserText.Quote(argument.Value.Text)} belongs to no {kind}");
        }

        return Find(typed) is var index and >= 0 ? index : throw Unknown(typed, kind);
    }

    public InputException Unknown(string typed, string kind) => new($"unknown {kind} {UserText.Quote(typed)}{Spelling.Hint(typed, _names)}");
}
