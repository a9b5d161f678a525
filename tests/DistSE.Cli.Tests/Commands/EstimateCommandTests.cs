using System.Globalization;

namespace DistSE.Cli.Tests.Commands;

public sealed class EstimateCommandTests : IDisposable
{
    private const string Network = """
        new circuit.spur basekv=12.47 bus1=a mvasc3=1e8 mvasc1=1e8
        new line.ab bus1=a bus2=b r1=0.5 x1=0.6 r0=1 x0=1.5 length=1
        new line.bc bus1=b bus2=c r1=0.5 x1=0.6 r0=1 x0=1.5 length=1
        new load.b bus1=b.1 phases=1 kv=7.2 kw=200 kvar=50
        new load.c bus1=c.1 phases=1 kv=7.2 kw=300 kvar=100
        set voltagebases=[12.47]
        calcvoltagebases
        """;

    private const string Sensors = """
        id,class,quantity,element,phase,unit
        v,scada,v_mag,bus.a,a,pu
        p,scada,p,load.b,a,kW
        q,scada,q,load.b,a,kvar
        """;

    private const string Readings = """
        time,sensor,value
        2026-06-15T09:00:00Z,p,999
        2026-06-15T10:00:00Z,p,120
        2026-06-15T10:00:00Z,q,30
        2026-06-15T10:00:00Z,v,1.02
        2026-06-15T10:00:00Z,stray,1
        """;

    private readonly ScratchFolder _folder = new();

    private string[] Inputs => [_folder.Write("spur.dss", Network), _folder.Write("readings.csv", Readings), "--sensors", _folder.Write("sensors.csv", Sensors), "--out", _folder["out"]];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_newest_readings_are_used_and_the_output_says_what_was_assumed()
    {
        var result = Tool.Succeed(["estimate", .. Inputs]);
        Assert.Contains("Resting on pseudo-measurements (1): load.c", result.Error);
        Assert.Contains("such as stray", result.Error);
        Assert.Equal(1.02, Cell("voltages.csv", "a,a", "magnitude_pu"), 1e-6);
        Assert.Equal(120, Cell("loads.csv", "load.b", "p_kw"), 1e-3);
        Assert.Equal((0, 1), (Cell("loads.csv", "load.b", "pseudo"), Cell("loads.csv", "load.c", "pseudo")));
        Assert.Equal(1, Cell("residuals.csv", "p", "critical"));
    }

    [Fact]
    public void Without_pseudo_measurements_it_names_the_unseen_buses_and_writes_nothing()
    {
        var result = Tool.Run(["estimate", .. Inputs, "--no-pseudo"]);
        Assert.Equal(2, result.ExitCode);
        Assert.Contains("not observable: the readings do not determine the voltage at 2 buses: b, c", result.Error);
        Assert.False(File.Exists(_folder["out/voltages.csv"]));
    }

    [Fact]
    public void A_filter_refuses_to_do_without_pseudo_measurements()
    {
        var result = Tool.Run(["estimate", .. Inputs, "--no-pseudo", "--method", "enkf"]);
        Assert.Equal(2, result.ExitCode);
        Assert.Contains("--no-pseudo: enkf is a filter", result.Error);
    }

    [Fact]
    public void A_setting_that_the_method_does_not_use_is_warned_of_whether_typed_or_configured()
    {
        Assert.Contains("'line tolerance' has no effect on wls; it is for robust", Tool.Succeed(["estimate", .. Inputs, "--line-tolerance", "5"]).Error);

        var config = _folder.Write("distse.yaml", "estimation:\n  members: 32\n  reading_tolerance: 2\n");
        var replay = Tool.Succeed(["replay", "--network", .. Inputs, "--config", config, "--method", "robust", "--seed", "2", "--window", "1h"]).Error;
        Assert.Contains("'members' has no effect on robust; it is for enkf and enkf-voltage", replay);
        Assert.Contains("'seed' has no effect", replay);
        Assert.DoesNotContain("tolerance", replay);
    }

    [Fact]
    public void No_input_is_overwritten_by_a_result()
    {
        var (inputs, loads) = (Inputs, _folder.Write("loads.csv", Readings));
        var estimate = Tool.Run("estimate", inputs[0], loads, "--sensors", inputs[3], "--out", _folder["."]);
        var plan = Tool.Run("plan", "pmus", inputs[0], "--out", inputs[0]);
        Assert.Equal((2, 2), (estimate.ExitCode, plan.ExitCode));
        Assert.Equal((Readings, Network), (File.ReadAllText(loads), File.ReadAllText(inputs[0])));
    }

    [Fact]
    public void A_power_grid_model_file_brings_its_own_readings_and_angle_reference()
    {
        Tool.Succeed("estimate", Repository.Shared("power-grid-model/state_estimation/1os2msr/input.json"), "--out", _folder["out"]);
        Assert.Equal(10752.698591183394 / 10500, Cell("voltages.csv", "2,a", "magnitude_pu"), 1e-8);
        Assert.Equal(double.RadiansToDegrees(-0.01763734945972652), Cell("voltages.csv", "2,a", "angle_deg"), 1e-6);
    }

    [Fact]
    public void Planned_PMUs_come_as_rows_that_make_check_see_every_bus()
    {
        var network = Repository.File("samples/ieee33/Master.dss");
        var plan = Tool.Succeed("plan", "pmus", network, "--no-zero-injections", "--out", _folder["pmus.csv"]);
        Assert.StartsWith("11 PMUs, cost 11: proven optimal", plan.Output);
        var check = Tool.Succeed("check", network, "--sensors", _folder["pmus.csv"]);
        Assert.Contains("observable: every live bus", check.Output);
        Assert.Contains("observable islands: 1", check.Output);
    }

    [Theory]
    [InlineData("--forbid", "17,18", "no placement is possible: bus 18")]
    [InlineData("--cost", "5=free", "--cost: '5=free' is not a bus and a cost")]
    [InlineData("--budget", "0", "--budget: must be from 1 to 33")]
    public void An_impossible_plan_is_refused_with_the_reason(string flag, string value, string reason)
    {
        var result = Tool.Run("plan", "pmus", Repository.File("samples/ieee33/Master.dss"), flag, value);
        Assert.Equal(2, result.ExitCode);
        Assert.Contains(reason, result.Error);
    }

    private double Cell(string file, string subject, string column)
    {
        var lines = File.ReadAllLines(_folder[$"out/{file}"]);
        var row = lines.Single(line => line.StartsWith($"{line.Split(',')[0]},{subject},", StringComparison.Ordinal));
        return double.Parse(row.Split(',')[Array.IndexOf(lines[0].Split(','), column)], CultureInfo.InvariantCulture);
    }
}
