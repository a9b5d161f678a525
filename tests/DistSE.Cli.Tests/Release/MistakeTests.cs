namespace DistSE.Cli.Tests.Release;

/// <summary>A newcomer's slips end with status 2 and a few lines that say what to do.</summary>
public sealed class MistakeTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public MistakeTests()
    {
        File.Copy(Repository.File("samples/ieee33/Master.dss"), _folder["Master.dss"]);
        File.Copy(Repository.File("samples/Library/sensors.csv"), _folder["sensors.csv"]);
        _folder.Write("Lines.dss", string.Join('\n', Enumerable.Range(1, 80).Select(line => $"New Line.l{line} bus1=a bus2=b linecode=elsewhere")));
        _folder.Write("other.csv", "time,sensor,value\n2026-06-15T10:00:01Z,RTU7,7.2\n");
        _folder.Write("day/truth/magnitude_pu.csv.gz", "");
    }

    [Theory]
    [InlineData("", "Commands:")]
    [InlineData("plan", "distse plan pmus")]
    [InlineData("simulat Master.dss", "did you mean simulate?")]
    [InlineData("check Master.dss --sensor sensors.csv", "did you mean --sensors?")]
    [InlineData("replay other.csv --network Master.dss --sensors sensors.csv --out out --evry 10s", "did you mean --every?")]
    [InlineData("replay other.csv -o out --network Master.dss --sensors sensors.csv", "has no flag '-o'; did you mean --out?")]
    [InlineData("publish other.csv --feeder north --bootstrap http://127.0.0.1:1", "without http://")]
    [InlineData("run --config day", "is a folder")]
    [InlineData("check Lines.dss", "name the master file")]
    [InlineData("replay other.csv --network sensors.csv --sensors Master.dss --out out", "sensors.csv: is a table")]
    [InlineData("replay other.csv --network Master.dss --sensors sensors.csv --out out", "no reading is of a sensor in the sensors table")]
    [InlineData("score results day", "the scenario comes first")]
    public void A_slip_is_explained(string commandLine, string expected)
    {
        var start = Tool.StartInfo(commandLine.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        start.WorkingDirectory = _folder.Root;
        var result = Tool.Run(start);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(expected, result.Error);
        Assert.InRange(result.Error.Split("error:").Length - 1, 0, 4);
    }

    public void Dispose() => _folder.Dispose();
}
