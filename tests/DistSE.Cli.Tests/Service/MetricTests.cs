using System.Text;
using DistSE.Cli.Service;
using DistSE.Metering;
using DistSE.Stream.Pipeline;
using DistSE.Stream.Service;

namespace DistSE.Cli.Tests.Service;

public sealed class MetricTests
{
    [Fact]
    public async Task Readings_are_counted_by_what_became_of_them()
    {
        var (metrics, plain) = (new ServiceMetrics(), Web.SmallFeeder.Result(0, 1));
        var window = new Window(plain.TimeUs, 2_000_000, plain.Window!.Readings) { LateCount = 2, RepeatedCount = 3, UnknownCount = 5 };
        metrics.Add(new FeederModel("f", plain.Feeder, new StreamOptions(), ""))(new WindowResult(plain.Feeder, plain.Estimate, window, invalidCount: 4), default);
        using var exported = new MemoryStream();
        await metrics.Registry.CollectAndExportAsTextAsync(exported, TestContext.Current.CancellationToken);

        string[] expected = ["used\"} 1", "late\"} 2", "repeated\"} 3", "rejected\"} 4", "unknown\"} 5"];
        var lines = Encoding.UTF8.GetString(exported.ToArray()).Split('\n');
        Assert.All(expected, ending => Assert.Contains($"distse_readings_total{{feeder=\"f\",outcome=\"{ending}", lines));
    }
}
