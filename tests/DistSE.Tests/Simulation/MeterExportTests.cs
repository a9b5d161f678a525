using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Metering.Intake;
using DistSE.Simulation;

namespace DistSE.Tests.Simulation;

/// <summary>A simulated export of any form, read with the user's table or the scenario's, gives what a plain meter gives.</summary>
public class MeterExportTests
{
    private const string Header = "id,class,quantity,element,unit,interval_s,scale,cumulative,stamp\n";

    [Theory]
    [InlineData("m,ami,p,load.house,kWh,120,,yes")]
    [InlineData("m,ami,p,load.house,Wh,120,-40,yes,start")]
    [InlineData("m,ami,p,load.house,kW,120,,,start")]
    [InlineData("out,ami,p,load.house,kWh,120,-1,yes\nin,ami,p,load.house,kWh,120,,yes")]
    [InlineData("a,ami,p,load.house,kW,120\nb,ami,p,load.house,MWh,60,,yes\nc,ami,p,load.house,W,60,,,start")]
    public void Every_form_gives_the_plain_means(string rows)
    {
        using var folder = new ScratchFolder();
        var (plain, feeder) = (SmallFeeder.With(Header + "m,ami,p,load.house,kW,120"), SmallFeeder.With(Header + rows));
        SensorTable.Write(folder["sensors.csv"], feeder.Sensors);
        var written = SensorTable.Read(folder["sensors.csv"], SmallFeeder.Network);

        var expected = Means(plain, plain);

        Assert.Equal(3, expected.Count);
        Assert.Equal(expected, Means(feeder, feeder));
        Assert.Equal(expected, Means(feeder, written));
        Assert.Equal(feeder.Sensors[0].Id, written.Sensors[0].Id);
        Assert.Equal(feeder.Sensors[0].Sigma, written.Sensors[0].Sigma, 1e-6);
    }

    [Fact]
    public void An_export_channel_reads_zero_while_the_site_imports()
    {
        var feeder = SmallFeeder.With(Header + "out,ami,p,load.house,kW,120,-1\nin,ami,p,load.house,kW,120");
        Assert.All(Simulate(feeder), reading => Assert.Equal(reading.Sensor == "out", reading.Value == 0));
    }

    private static IEnumerable<RawReading> Simulate(Feeder feeder) =>
        new Simulator(feeder, new() { IdealTiming = true, NoiseFactor = 0 }).Run(360).SelectMany(batch => batch.Readings);

    private static List<(long TimeUs, double Watts)> Means(Feeder simulated, Feeder told)
    {
        var (converter, means) = (new ReadingConverter(told), new List<(long, double)>());
        foreach (var raw in Simulate(simulated))
        {
            if (converter.Convert(raw, out var reading) == Conversion.Done)
            {
                means.Add((reading.TimeUs, Math.Round(reading.Value, 1)));
            }
        }

        return means;
    }
}
