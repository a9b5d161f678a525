namespace DistSE.Formats;

/// <summary>For the guards that keep an output from replacing an input.</summary>
internal static class FilePaths
{
    // What Linux allows, and an end to a loop of links.
    private const int MostLinks = 40;

    /// <summary>Follows links, and ignores case as the usual file systems of Windows and macOS do. Neither file need exist.</summary>
    public static bool AreSame(string first, string second) =>
        Resolve(first).Equals(Resolve(second), OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    private static string Resolve(string path, int links = 0)
    {
        var full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } parent)
        {
            return full;
        }

        var folder = Resolve(parent, links);
        var entry = Path.Combine(folder, Path.GetFileName(full));
        return links < MostLinks && new FileInfo(entry).LinkTarget is { } target ? Resolve(Path.Combine(folder, target), links + 1) : entry;
    }
}
