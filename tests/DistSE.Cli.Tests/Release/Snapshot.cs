namespace DistSE.Cli.Tests.Release;

/// <summary>A record of names that are kept for good, so that a change to any of them has to show in review.</summary>
internal static class Snapshot
{
    /// <summary>With DISTSE_RECORD_HELP=1, writes the record first.</summary>
    public static void AssertAsRecorded(string fileName, string text)
    {
        var path = Repository.File($"tests/DistSE.Cli.Tests/Samples/{fileName}");
        if (Environment.GetEnvironmentVariable("DISTSE_RECORD_HELP") == "1")
        {
            File.WriteAllText(path, text.ReplaceLineEndings("\n"));
        }

        Assert.Equal(File.ReadAllText(path), text, ignoreLineEndingDifferences: true);
    }
}
