using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Metering.Intake;

namespace DistSE.Tests.Formats.Tables;

public sealed class SensorTableTests : IDisposable
{
    private const string Header = "id,class,quantity,element,phase,unit,sigma,interval_s,scale,cumulative,stamp\n";
    private static readonly string Clean = File.ReadAllText(Repository.File("tests/DistSE.Tests/Samples/tables-1/sensors.csv"));

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_stored_sample_of_format_1_gives_figures_in_SI_units()
    {
        var sensors = SmallFeeder.With(Clean).Sensors;
        Assert.Equal(("Süd.v", 1000, 2, 0.0025, 0, 0.005, 10, "rtu1"), (sensors[0].Id, sensors[0].SiPerUnit, sensors[0].Sigma, sensors[0].SigmaFraction, sensors[0].Bias, sensors[0].BiasFraction, sensors[0].Deadband, sensors[0].Device));
        Assert.Equal(12.47, sensors[1].Sigma, 1e-9);
        Assert.Equal(("deg", 0.02 * Math.PI / 180), (sensors[2].Unit, sensors[2].Sigma));
        Assert.Equal((2, "c", 40, 1.125), (sensors[3].Terminal, sensors[3].Phase, sensors[3].Scale, sensors[3].Sigma));
        Assert.True(sensors[4].IsDiscrete);
        Assert.Equal(new MeterChannel("shop.kwh", 4000, 900_000_000, IsCumulative: true), Assert.Single(sensors[5].Channels));
        Assert.Equal(new MeterChannel("house.kvarh", -2000, 1_800_000_000, IsStampedAtStart: true), Assert.Single(sensors[6].Channels));
    }

    [Theory]
    [MemberData(nameof(SavedForms.Names), MemberType = typeof(SavedForms))]
    public void A_saved_form_gives_the_clean_result(string form) =>
        AssertClean(SensorTable.Read(_folder.WriteBytes(SavedForms.Save(form, Clean)), SmallFeeder.Network));

    [Fact]
    public void Letter_case_matters_only_in_ids_and_devices()
    {
        var rows = SavedForms.Split(Clean).Select((row, line) => row.Select((cell, column) => line > 0 && column is 0 or 14 ? cell : cell.ToUpperInvariant()).ToArray());
        AssertClean(SmallFeeder.With(SavedForms.Join(rows)));
    }

    [Fact]
    public void Cells_may_be_typed_as_people_type_them() => AssertClean(SmallFeeder.With(Clean
        .Replace("sigma_pct", "Sigma (%)").Replace("bias_pct", "bias [percent]").Replace("interval_s", "Interval (s)").Replace("0.25,", "0.25 %,").Replace(",2,c,", ",2.0,3,").Replace(",,,", ",n/a,-,")));

    [Fact]
    public void Only_four_columns_are_needed()
    {
        var sensor = Assert.Single(SmallFeeder.With("element,quantity,class,id\nload.house,p,ami,m\n").Sensors);
        Assert.Equal(("kW", 10, 0.01), (sensor.Unit, sensor.Sigma, sensor.SigmaFraction));
    }

    [Theory]
    [InlineData("m,rtu,p,load.house", "class 'rtu' is not one of pmu, scada, ami")]
    [InlineData("m,ami,power,load.house", "quantity 'power' is not one of")]
    [InlineData("m,ami,p,load.hose", "did you mean load.house?")]
    [InlineData("m,ami,p,load.house,b", "has no phase b")]
    [InlineData("m,ami,p,load.house,a,kV", "'kV' is no unit of p; use kW")]
    [InlineData("m,ami,p,load.house,a,kWh", "kWh needs interval_s")]
    [InlineData("m,ami,p,load.house,a,kW,-1", "sigma -1 is below 0")]
    [InlineData("m,ami,p,load.house,a,kW,small", "sigma 'small' is not a number")]
    [InlineData("m,ami,p,load.house,a,kW,,,0", "scale cannot be 0")]
    [InlineData("m,ami,p,load.house,a,kW,,900,,yes", "needs a unit of energy")]
    [InlineData("m,ami,p,load.house,a,kW,,,,,start", "needs interval_s")]
    public void A_wrong_row_is_refused_with_line_id_and_cause(string row, string cause)
    {
        var problem = Assert.Single(Assert.Throws<InputException>(() => SmallFeeder.With(Header + row)).Problems);
        Assert.Equal((2, "m"), (problem.Place.Line, problem.Subject));
        Assert.Contains(cause, problem.Cause);
    }

    [Fact]
    public void All_problems_are_listed_at_once()
    {
        var refusal = Assert.Throws<InputException>(() => SmallFeeder.With(Header + "a,ami,p,load.none\nb,ami,q,load.house\nb,ami,p,load.house\n,ami,p,load.house\n"));
        Assert.Equal([2, 4, 5], refusal.Problems.Select(problem => problem.Place.Line));
        Assert.Contains("already used on line 3", refusal.Message);
    }

    [Fact]
    public void A_mistyped_column_is_pointed_out_and_a_missing_one_refused()
    {
        var warnings = new List<InputProblem>();
        SmallFeeder.With("id,class,quantity,element,sigam,remarks\nm,ami,p,load.house,1,new\n", new() { Warn = warnings.Add });
        Assert.Contains("'sigam' is ignored; did you mean sigma?", Assert.Single(warnings).Cause);
        Assert.Contains("no column class", Assert.Throws<InputException>(() => SmallFeeder.With("id,quantity,element\nm,p,load.house\n")).Message);
    }

    [Fact]
    public void A_written_table_reads_back_the_same()
    {
        SensorTable.Write(_folder["written.csv"], SmallFeeder.With(Clean).Sensors);
        AssertClean(SensorTable.Read(_folder["written.csv"], SmallFeeder.Network));
    }

    [Fact]
    public void A_table_is_not_written_under_the_name_of_a_workbook() =>
        Assert.Contains("end it in .csv", Assert.Throws<InputException>(() => SensorTable.Write(_folder["a.xlsx"], [])).Message);

    [Theory]
    [InlineData("v,scada,v_mag,bus.mid,a,V,0.5%", "a percentage belongs in sigma_pct")]
    [InlineData("m,ami,p,load.house,,kWh,,15min", "give it in seconds")]
    public void A_number_with_a_unit_is_told_where_it_belongs(string row, string hint) =>
        Assert.Contains(hint, Assert.Throws<InputException>(() => SmallFeeder.With(Header + row)).Message);

    private static Sensor Plain(Sensor sensor) => sensor with { Place = default, Channels = [], Sigma = Math.Round(sensor.Sigma, 12), Bias = Math.Round(sensor.Bias, 12) };

    private static void AssertClean(Feeder feeder)
    {
        var clean = SmallFeeder.With(Clean).Sensors;
        Assert.Equal(clean.Select(Plain), feeder.Sensors.Select(Plain));
        Assert.Equal(clean.SelectMany(sensor => sensor.Channels), feeder.Sensors.SelectMany(sensor => sensor.Channels));
    }
}
