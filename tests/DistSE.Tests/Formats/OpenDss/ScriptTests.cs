using System.Numerics;
using System.Text;
using DistSE.Formats;
using DistSE.Grid;

namespace DistSE.Tests.Formats.OpenDss;

public class ScriptTests
{
    private const string Head = "New Circuit.c basekv=12.47 bus1=s\n";
    private const string Plain = Head + "New Line.l bus1=s bus2=a length=2 r1=0.5 x1=0.4\nNew Load.é bus1=a kw=600 pf=0.9\n";
    private const string Regulated = Head + """
        New Transformer.t buses=[s a] kva=5000 xhl=0.1
        New RegControl.r transformer=t winding=2 vreg=125 band=1
        New Load.d bus1=a kw=600

        """;

    [Theory]
    [InlineData("NEW object=LINE.L Bus1 = S, Bus2 = A\tLen=2 R1=.5 x1=4e-1 ! remark\nnew load.d 3 a 12.47 600 0.9 // remark")]
    [InlineData("New Line.l s a\n~ length=(8 4 /)\nmore r1='1 2 /'\nm x1={0.16 sqrt} units=\n/* New Load.x\nbus1=a */\nNew \"Load.d\" bus1=a.1.2.3 kw=600 pf=0.9")]
    [InlineData("New Line.l bus1=s bus2=a r1=9\nNew Load.d bus1=a\nLine.l.r1=0.5 x1=0.4\nlength=2\nBatchEdit Load..* kw=600\nEdit Load.d pf=0.9")]
    [InlineData("var @far=a @r=0.25\nNew Line.l bus1=s bus2=@far.1.2.3 length=2 r1=(@r 2 *) x1=0.4\nNew Load.m bus1=z kw=600 pf=0.9\nNew Load.d like=m bus1=a\nDisable Load.m")]
    [InlineData("New Line.l bus1=s bus2=a length=2 r1=0.5 x1=0.4\nNew Load.d bus1=a kw=300 pf=0.9\nOpen Line.l 2\nClose Line.l 2\nSolve loadmult=2\nClear")]
    public void Every_spelling_gives_the_same_circuit(string script) => Assert.Equal(Volts(NetworkFile.ReadScript(Plain)), Volts(NetworkFile.ReadScript(Head + script)));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("iso-8859-1", false)]
    public void Files_are_found_as_on_Windows_and_read_in_any_encoding(string encodingName, bool hasMark)
    {
        using var folder = new ScratchFolder();
        var encoding = Encoding.GetEncoding(encodingName);
        folder.Write("Data/Grid/xy.csv", "bus,x,y\nA, 3, 4\n");
        File.WriteAllBytes(folder["Data/Grid/Lines.DSS"], [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes((Plain + "BusCoords XY.csv").ReplaceLineEndings("\r\n"))]);

        var model = NetworkFile.Load(folder.Write("master.dss", @"Redirect C:\Users\someone\data\grid\lines.dss"));

        Assert.Equal("load.é", model.Network.Injections[0].Name);
        Assert.Equal((3, 4), model.Network.Buses[1].Position);
        Assert.Equal(3, model.Files.Count);
    }

    [Fact]
    public void A_stray_NUL_is_a_blank()
    {
        using var folder = new ScratchFolder();
        Assert.Equal(Volts(NetworkFile.ReadScript(Plain)), Volts(NetworkFile.Read(folder.Write("a.dss", Plain.Replace("0.4\n", "0.4\0\n")))));
    }

    [Fact]
    public void Reports_and_shell_commands_are_listed_and_not_run()
    {
        using var folder = new ScratchFolder();
        var model = NetworkFile.Load(folder.Write("a.dss", $"{Plain}DOScmd mkdir {folder["made"]}\nExport voltages {folder["v.csv"]}\nNew Monitor.m line.l"));

        Assert.Equal(["command doscmd", "command export", "monitor"], model.Ignored.Select(item => item.What));
        Assert.Single(Directory.GetFileSystemEntries(folder.Root));
    }

    [Theory]
    [InlineData("New Line.x bus1=a bus2=b linecode=nope", "line.x: linecode: 'linecode.nope' is not defined")]
    [InlineData("New Line.x bus1=a bus2=b lenght=2", "line.x: unknown property 'lenght'; did you mean length?")]
    [InlineData("New Load.x bus1=a kw=ten", "load.x: kw: 'ten' is not a number")]
    [InlineData("New Load.x bus1=a pf=0", "load.x: its power, power factor or voltage is out of range")]
    [InlineData("New Load.x bus1=a.one", "load.x: 'a.one' is not a bus with node numbers")]
    [InlineData("New Line.x a b rmatrix=[1 | 0 1]", "is not a matrix of 3 rows")]
    [InlineData("New UPFC.x bus1=a\n~ mode=1", "upfc.x: the class 'upfc' is not supported")]
    [InlineData("New Generator.x bus1=a model=6", "generator.x: model: '6' is not supported")]
    [InlineData("New StorageController.x element=line.l", "the class storagecontroller is not supported")]
    [InlineData("New RegControl.x transformer=none", "regcontrol.x: 'transformer.none' is not defined")]
    [InlineData("Reduce", "the command reduce changes the circuit and is not supported")]
    [InlineData("Set CktModel=Positive", "the option cktmodel=Positive is not supported")]
    [InlineData("Redirect gone.dss", "no such file: 'gone.dss'")]
    [InlineData("New Line.x phases=1000000", "is not a whole number from 1 to 32")]
    public void A_refusal_names_the_line_the_element_and_the_cause(string line, string cause)
    {
        var problem = Assert.Single(Assert.Throws<InputException>(() => NetworkFile.ReadScript(Plain + line)).Problems);

        Assert.StartsWith("script.dss:4: ", problem.ToString());
        Assert.Contains(cause, problem.ToString());
    }

    [Fact]
    public void All_problems_are_told_at_once_up_to_a_limit()
    {
        int Problems(int lines) => Assert.Throws<InputException>(() => NetworkFile.ReadScript(Plain + string.Concat(Enumerable.Repeat("Load.é.kw=x\n", lines)))).Problems.Count;

        Assert.Equal(7, Problems(7));
        Assert.Equal(51, Problems(10_000));
    }

    [Theory]
    [InlineData("", 7)]
    [InlineData("Set ControlMode=off", 0)]
    [InlineData("Solve\nSet ControlMode=off", 7)]
    [InlineData("Solve\nSet ControlMode=off\nTransformer.t.wdg=2 tap=0.975", -4)]
    [InlineData("RegControl.r.tapnum=3 enabled=no", 3)]
    public void A_tap_is_where_the_script_leaves_it(string ending, double steps)
    {
        var regulator = NetworkFile.ReadScript(Regulated + ending).Branches[0];

        Assert.Equal(steps, regulator.InitialState.TapSteps);
        Assert.True(regulator.Tap!.IsRegulated);
    }

    [Theory]
    [InlineData("no", new[] { "load.d" }, 400e3)]
    [InlineData("yes", new[] { "load.d", "load.d#2", "load.d#3" }, 700e3)]
    public void A_name_used_again_edits_the_element_unless_duplicates_are_allowed(string allowed, string[] names, double watts)
    {
        var loads = NetworkFile.ReadScript($"{Head}Set AllowDuplicates={allowed}\nNew Load.d bus1=s kw=100\nNew Load.d bus1=s kw=200\nNew Load.d bus1=s\n~ kw=400").Injections;

        Assert.Equal(names, loads.Select(load => load.Name));
        Assert.Equal(watts, loads.Sum(load => load.NominalVa.Real), 1e-6);
    }

    [Theory]
    [InlineData("states=[0] kvar=100", "vmin=125", true)]
    [InlineData("states=[0] kvar=100", "vmin=110", false)]
    [InlineData("kvar=100", "vmin=100 vmax=110", false)]
    [InlineData("kvar=100", "vmax=130", true)]
    public void A_voltage_beyond_its_limits_overrides_a_capacitor_control(string bank, string limits, bool isOn)
    {
        // The bus is near 120 V, and the reactive power never reaches either setting.
        const string Control = "New CapControl.c capacitor=c element=line.l type=kvar on=5000 off=-5000 voltoverride=yes";
        var network = NetworkFile.ReadScript($"{Plain}New Capacitor.c bus1=a {bank}\n{Control} {limits}");

        Assert.Equal(isOn, network.Branches[^1].InitialState.Closed);
    }

    [Fact]
    public void Controls_that_hunt_are_reported()
    {
        var model = NetworkFile.Parse("a.dss", Plain + "New Capacitor.c bus1=a kvar=900\nNew CapControl.c capacitor=c element=line.l type=kvar on=100 off=-100");
        Assert.Contains(model.Warnings, warning => warning.Cause.Contains("hunt"));
    }

    [Fact]
    public void A_curve_of_points_is_that_of_its_two_arrays()
    {
        Complex Output(string curve) => NetworkFile.ReadScript($"{Head}New XYCurve.e {curve}\nNew PVSystem.p bus1=s irradiance=0.7 effcurve=e").Injections[0].NominalVa;

        Assert.Equal(-350e3 * 0.85, Output("points=[0.4 0.8, 1 0.9]").Real, 1e-6);
        Assert.Equal(Output("points=[0.4 0.8, 1 0.9]"), Output("xarray=[0.4 1] yarray=[0.8 0.9]"));
    }

    [Fact]
    public void A_disabled_switch_is_an_open_one_only_between_nodes_that_exist()
    {
        var network = NetworkFile.ReadScript(Plain + "New Line.tie s a switch=y enabled=no\nNew Line.away a z switch=y enabled=no");

        Assert.Equal([("line.l", true), ("line.tie", false)], network.Branches.Select(branch => (branch.Name, branch.InitialState.Closed)));
        Assert.Null(network.FindBus("z"));
    }

    [Fact]
    public void A_level_without_a_listed_base_takes_its_rating_even_behind_an_open_switch()
    {
        var model = NetworkFile.Parse("a.dss", Plain + "New Transformer.t buses=[a low] kvs=[12.47 0.4]\nOpen Line.l 1\nSet VoltageBases=[12.47]\nCalcV");

        Assert.Equal(400 / Math.Sqrt(3), model.Network.Buses[^1].BaseVolts, 1e-9);
        Assert.Contains("no voltage base is listed for bus low", Assert.Single(model.Warnings).Cause);
    }

    [Theory]
    [InlineData("Solve\nSet ControlMode=off")]
    [InlineData("Transformer.t.taps=[1 1.05]")]
    public void A_tap_that_moves_after_the_bases_are_set_leaves_them(string later)
    {
        var network = NetworkFile.ReadScript($"{Regulated}Set VoltageBases=[12.47 13.2]\nCalcV\n{later}");
        Assert.Equal(12470 / Math.Sqrt(3), network.Buses[1].BaseVolts, 1e-9);
    }

    private static Complex[] Volts(Network network) => new PowerFlow(new Topology(network)).Solve()[..network.Nodes.Length];
}
