using DistSE.Formats;

namespace DistSE.Tests.Formats;

public sealed class ModelLimitTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_huge_file_is_refused_unread()
    {
        using (var file = File.Create(_folder["huge.dss"]))
        {
            file.SetLength(ModelLimits.FileBytes + 1L);
        }

        Assert.Contains("larger than 256 MB", Refusal(_folder["huge.dss"]));
    }

    [Fact]
    public void A_long_line_is_refused() => Assert.Contains("a.dss:1: the line is longer", Refusal(_folder.Write("a.dss", new string('x', ModelLimits.LineCharacters + 1))));

    [Fact]
    public void A_cycle_of_redirects_is_refused()
    {
        _folder.Write("b.dss", "Redirect A.DSS");
        Assert.Contains("b.dss:1: 'A.DSS' redirects to itself", Refusal(_folder.Write("a.dss", "Redirect b.dss")));
    }

    [Theory]
    [InlineData(40, 1, "nested more than 32 deep")]
    [InlineData(30, 4, "reads more than 20,000 files")]
    public void Redirects_that_run_deep_or_multiply_are_refused(int depth, int fanOut, string cause)
    {
        for (var level = 0; level <= depth; level++)
        {
            _folder.Write($"{level}.dss", string.Concat(Enumerable.Repeat($"Redirect {level + 1}.dss\n", level < depth ? fanOut : 0)));
        }

        Assert.Contains(cause, Refusal(_folder["0.dss"]));
    }

    [Fact]
    public void Batch_edits_without_end_are_refused()
    {
        var loads = string.Concat(Enumerable.Range(0, 5000).Select(load => $"New Load.n{load}\n"));
        var edit = "BatchEdit Load..* " + string.Concat(Enumerable.Repeat("kw=1 ", 5000));
        Assert.Contains("batch edits visit more than", Refusal(_folder.Write("a.dss", $"New Circuit.c\n{loads}{edit}")));
    }

    [Fact]
    public void Deep_nesting_is_refused()
    {
        Assert.Contains("nested more than 64 deep", Refusal(_folder.Write("a.m", "x = " + new string('(', 100_000))));
        Assert.Contains("depth", Refusal(_folder.Write("a.json", "{\"node\":" + new string('[', 100_000))));
    }

    [Fact]
    public void A_case_file_cannot_make_a_huge_matrix()
    {
        var ones = string.Concat(Enumerable.Repeat("1 ", 10_000));
        Assert.Contains("computes more than", Refusal(_folder.Write("a.m", $"x = [{ones}];\ny = x(x, x);")));
    }

    [Fact]
    public void Too_many_elements_are_refused()
    {
        var rows = string.Concat(Enumerable.Repeat("1;", ModelLimits.Elements + 1));
        Assert.Contains("more than 2,000,000 elements", Refusal(_folder.Write("a.m", $"mpc.bus = [{rows}];")));
    }

    [Fact]
    public void What_is_no_model_is_named_as_such()
    {
        Assert.EndsWith("no such file", Refusal(_folder["gone.dss"]));
        Assert.Contains("is a folder", Refusal(_folder.Root));
        Assert.Contains("is not a text file", Refusal(_folder.Write("a.mat", "MATLAB\0\0\0\0\0\0\0x")));
        Assert.Contains("defines no circuit", Refusal(_folder.Write("a.dss", "")));
    }

    [Fact]
    public void A_near_miss_is_told_the_file_that_was_meant()
    {
        var master = _folder.Write("Master_North.dss", "");

        Assert.EndsWith("did you mean Master_North.dss?", Refusal(_folder["master_north.ds"]));
        Assert.EndsWith($"such as {master}", Refusal(_folder.Root));
    }

    private static string Refusal(string path) => Assert.Throws<InputException>(() => NetworkFile.Load(path)).Message;
}
