namespace DistSE.Formats.OpenDss.Script;

/// <summary>Finds and reads the files that a script names, as Windows would, and keeps them within the limits.</summary>
internal sealed class ScriptFiles
{
    private readonly Dictionary<string, ILookup<string, string>> _entriesByFolder = [];
    private readonly List<string> _read = [];
    private long _characters;

    /// <summary>Where relative paths start.</summary>
    public string Folder { get; set; } = "";

    public IReadOnlyList<string> FilesRead => [.. _read.Distinct()];

    public bool IsExhausted => _read.Count > ModelLimits.FilesRead || _characters > ModelLimits.TotalCharacters;

    /// <summary>The path of a file or folder, whatever its letter case and slashes; null where there is none.</summary>
    public string? Find(string written)
    {
        var relative = written.Replace('\\', '/');
        if (relative.Contains('\0'))
        {
            return null;
        }

        if (Walk(relative) is { } found)
        {
            return found;
        }

        // A path on the author's own disk: the longest tail of it that exists here is meant.
        var parts = relative.Split('/');
        var isForeign = parts.Length is > 1 and < 64 && parts[0] is "" or [_, ':'];
        return isForeign ? Enumerable.Range(1, parts.Length - 1).Select(skip => Walk(string.Join('/', parts[skip..]))).FirstOrDefault(File.Exists) : null;
    }

    public string Require(string written) =>
        new[] { written, written + ".dss" }.Select(Find).FirstOrDefault(File.Exists)
        ?? throw new InputException($"no such file: {UserText.Quote(written)}");

    public string Read(string path)
    {
        var text = ModelText.Read(path);
        Count(path, text.Length);
        return text;
    }

    public ReadOnlySpan<byte> ReadBytes(string path)
    {
        var bytes = ModelText.ReadBytes(path);
        Count(path, bytes.Length);
        return bytes;
    }

    public void Count(string path, int characters)
    {
        _read.Add(path);
        _characters += characters;
        if (IsExhausted)
        {
            throw new InputException($"the script reads more than {ModelLimits.FilesRead:N0} files or {ModelLimits.TotalCharacters >> 20} MB, which is the limit");
        }
    }

    /// <summary>Reads something whose paths start in another folder.</summary>
    public T From<T>(string folder, Func<T> read)
    {
        var present = Folder;
        try
        {
            Folder = folder;
            return read();
        }
        finally
        {
            Folder = present;
        }
    }

    private string? Walk(string relative)
    {
        var path = Path.Combine(Folder, relative);
        if (!Path.Exists(path))
        {
            path = relative.StartsWith('/') ? "/" : Folder;
            foreach (var part in relative.Split('/', StringSplitOptions.RemoveEmptyEntries))
            {
                if ((Path.Exists(Path.Combine(path, part)) ? part : Entries(path)[part].Min(StringComparer.Ordinal)) is not { } entry)
                {
                    return null;
                }

                path = Path.Combine(path, entry);
            }
        }

        var full = Path.GetFullPath(path is "" ? "." : path);
        return Path.IsPathRooted(path) ? full : Path.GetRelativePath(".", full);
    }

    private ILookup<string, string> Entries(string folder)
    {
        if (!_entriesByFolder.TryGetValue(folder, out var entries))
        {
            var directory = new DirectoryInfo(folder is "" ? "." : folder);
            var found = directory.Exists ? directory.EnumerateFileSystemInfos("*", new EnumerationOptions()) : [];
            _entriesByFolder[folder] = entries = found.Select(entry => entry.Name).ToLookup(name => name, StringComparer.OrdinalIgnoreCase);
        }

        return entries;
    }
}
