using DistSE.Formats;

namespace DistSE.Tests.Formats;

public class FilePathsTests
{
    [Theory]
    [InlineData("data/../data/loads.csv", true)]
    [InlineData("linked/loads.csv", true)]
    [InlineData("alias.csv", true)]
    [InlineData("linked/flows.csv", false)]
    [InlineData("loop/loads.csv", false)]
    public void A_file_is_known_through_links(string other, bool isSame)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "making a link on Windows needs a privilege");
        using var folder = new ScratchFolder();
        Directory.CreateDirectory(folder["data"]);
        Directory.CreateSymbolicLink(folder["linked"], "data");
        Directory.CreateSymbolicLink(folder["loop"], "loop");
        File.CreateSymbolicLink(folder["alias.csv"], "linked/loads.csv");

        Assert.Equal(isSame, FilePaths.AreSame(folder.Write("data/loads.csv", ""), folder[other]));
    }
}
