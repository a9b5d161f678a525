namespace DistSE.Formats;

/// <summary>Words for a path that names no file.</summary>
internal static class FileHints
{
    private const int MostCompared = 10_000;

    /// <summary>The cause, with the nearest name in the folder. Letter case is the usual slip of those who come from Windows.</summary>
    public static string Missing(string path) =>
        $"there is no such file{Spelling.Hint(Path.GetFileName(path), FilesIn(Path.GetDirectoryName(path)))}";

    /// <summary>The cause for a folder given in place of a model.</summary>
    public static string FolderForModel(string folder)
    {
        var master = FilesIn(folder).FirstOrDefault(name => name.Contains("master", StringComparison.OrdinalIgnoreCase));
        return $"is a folder; name the model's master file{(master is null ? "" : $", such as {Path.Combine(folder, master)}")}";
    }

    private static List<string> FilesIn(string? folder)
    {
        folder = string.IsNullOrEmpty(folder) ? "." : folder;
        var paths = Directory.Exists(folder) ? Directory.EnumerateFiles(folder, "*", new EnumerationOptions()) : [];
        return [.. paths.Take(MostCompared).Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal)];
    }
}
