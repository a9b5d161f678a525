namespace DistSE.Cli.Tests;

public sealed class NetworkCommandTests : IDisposable
{
    private const string Feeder = """
        New Circuit.village basekv=12.47 bus1=s
        New Line.main bus1=s bus2="=cmd()" length=3
        New Line.spur bus1="=cmd()" bus2=far
        Open Line.spur 1
        New Load.mill bus1="=cmd()" kw=300
        New Load.barn bus1=far kw=20
        New Monitor.head element=line.main
        """;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Powerflow_writes_results_in_which_no_name_is_a_formula()
    {
        var result = Tool.Succeed("powerflow", _folder.Write("a.dss", Feeder), "--out", _folder["out"]);

        var voltages = File.ReadAllLines(_folder["out/voltages.csv"]);
        Assert.Contains("3 of them de-energised", result.Error);
        Assert.Equal(10, voltages.Length);
        Assert.Contains(",'=cmd(),a,0.999", voltages[4]);
        Assert.Contains("load.mill,300,", File.ReadAllText(_folder["out/loads.csv"]));
    }

    [Fact]
    public void Check_lists_islands_what_is_ignored_and_every_bad_sensor()
    {
        var sensors = _folder.Write("s.csv", "id,class,quantity,element,phase\nv,scada,v_mag,bus.s,a\np,ami,p,load.mil,total\ni,scada,i_mag,line.main,4\n");
        var result = Tool.Run("check", _folder.Write("a.dss", Feeder), "--sensors", sensors);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("monitor (1, first at", result.Output);
        Assert.Contains("behind the open line.spur, with 20.0 kW: bus far", result.Output);
        Assert.Contains("no voltage base is listed", result.Output);
        Assert.Contains("s.csv:3: p: the network has no load.mil; did you mean load.mill?", result.Error);
        Assert.Contains("s.csv:4: i: line.main has no phase 4", result.Error);
    }

    [Fact]
    public void Check_lists_the_forty_least_certain_buses_and_counts_the_rest()
    {
        var spans = Enumerable.Range(1, 44).Select(span => $"New Line.l{span} b{span - 1} b{span}\nNew Load.d{span} bus1=b{span} kw=100\n");
        var network = _folder.Write("a.dss", "New Circuit.chain basekv=12.47 bus1=b0\n" + string.Concat(spans));
        var sensors = _folder.Write("s.csv", "id,class,quantity,element,phase\na,pmu,v_mag,bus.b0,a\nb,pmu,v_mag,bus.b0,b\nc,pmu,v_mag,bus.b0,c\n");

        var output = Tool.Succeed("check", network, "--sensors", sensors).Output;

        var rows = output.ReplaceLineEndings("\n").TrimEnd().Split('\n').SkipWhile(line => !line.StartsWith("bus ", StringComparison.Ordinal)).ToArray();
        Assert.Equal(Enumerable.Range(5, 40).Reverse().Select(bus => $"b{bus}"), rows[1..^1].Select(row => row.Split(' ')[0]));
        Assert.StartsWith("and 5 more, down to", rows[^1]);
    }

    [Fact]
    public void A_network_named_after_the_template_flag_is_not_taken_for_the_template()
    {
        var result = Tool.Run("check", "--sensors-template", _folder.Write("a.dss", Feeder));

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("put the network before --sensors-template", result.Error);
    }

    [Fact]
    public void A_template_is_a_valid_table_and_replaces_no_file()
    {
        var network = _folder.Write("a.dss", Feeder);
        var table = _folder.Write("s.csv", Tool.Succeed("check", network, "--sensors-template").Output);

        Assert.Contains("Sensors: 14 (10 scada, 4 ami)", Tool.Succeed("check", network, "--sensors", table).Output);
        Assert.Equal(2, Tool.Run("check", network, "--sensors-template", table).ExitCode);
    }
}
