using System.Globalization;
using DistSE.Stream;

namespace DistSE.Cli.Tests.Release;

public sealed class LibraryTests
{
    private static readonly string Network = Repository.File("samples/ieee33/Master.dss");
    private static readonly string Sensors = Repository.File("samples/Library/sensors.csv");
    private static readonly DateTimeOffset Time = new(2026, 6, 15, 12, 0, 4, TimeSpan.FromHours(2));

    [Fact]
    public void The_library_gives_what_replay_writes()
    {
        using var folder = new ScratchFolder();
        var recording = folder.Write("scada.csv", "time,head.va,head.p,head.q\n2026-06-15T10:00:04Z,7.31,3000,1850\n");
        Tool.Succeed("replay", recording, "--network", Network, "--sensors", Sensors, "--window", "4s", "--seed", "7", "--members", "32", "--out", folder["out"]);

        List<FeederEstimate> estimates = [];
        using var feeder = FeederEstimator.Load(Network, Sensors, new FeederOptions { Window = TimeSpan.FromSeconds(4), Seed = 7, Members = 32 });
        feeder.Estimates.Subscribe(estimates.Add);
        feeder.Push(Time, new MeterReading("head.va", Time, 7.31), new MeterReading("head.p", Time, 3000), new MeterReading("head.q", Time, 1850));
        feeder.Complete();

        var estimate = Assert.Single(estimates);
        Assert.Equal(Time, estimate.Time);
        Same("voltages", [1, 2, 3, 4, 5, 6], estimate.Voltages, row => [row.Bus, row.Phase, row.MagnitudePu, row.AngleDeg, row.MagnitudeSigmaPu, row.AngleSigmaDeg]);
        Same("flows", [1, 3, 4, 5, 6, 7, 8], estimate.Flows, row => [row.Element, row.Phase, row.PKw, row.QKvar, row.CurrentA, row.CurrentSigmaA, row.LoadingPct]);
        Same("loads", [1, 2, 3, 4, 5], estimate.Loads, row => [row.Element, row.PKw, row.QKvar, row.PSigmaKw, row.QSigmaKvar]);
        Same("residuals", [1, 3, 4, 5, 6], estimate.Residuals, row => [row.Sensor, row.Measured, row.Estimated, row.Normalized, row.Status]);
        Same("windows", [5], estimates, row => [row.Health]);

        void Same<T>(string table, int[] columns, IReadOnlyList<T> rows, Func<T, object?[]> cellsOf)
        {
            var written = File.ReadLines(folder[$"out/{table}.csv"]).Skip(1).Select(line => line.Split(',')).ToList();
            Assert.NotEmpty(written);
            Assert.Equal(written.Count, rows.Count);
            foreach (var (line, cells) in written.Zip(rows.Select(cellsOf)))
            {
                Assert.Equal(cells, columns.Zip(cells, (column, like) => Parse(line[column], like)));
            }
        }
    }

    [Fact]
    public void Windows_close_as_time_advances_and_an_unknown_sensor_is_named()
    {
        var (windows, unknown) = (0, new List<string>());
        using var feeder = FeederEstimator.Load(Network, Sensors);
        feeder.Estimates.Subscribe(_ => windows++);
        feeder.UnknownSensors.Subscribe(unknown.Add);

        feeder.Push(Time, new MeterReading("head.va", Time, 7.31), new MeterReading("head.p", Time, double.NaN), new MeterReading("head.x", Time, 1));
        Assert.Equal(0, windows);
        feeder.AdvanceTo(Time.AddSeconds(5));
        Assert.Equal(3, windows);
        Assert.Equal(["head.x"], unknown);

        feeder.Complete();
        Assert.Throws<InvalidOperationException>(() => feeder.Push(Time));
    }

    [Fact]
    public void A_window_waits_as_long_as_the_options_say()
    {
        var windows = 0;
        using var feeder = FeederEstimator.Load(Network, Sensors, new FeederOptions { Lateness = TimeSpan.FromSeconds(3) });
        feeder.Estimates.Subscribe(_ => windows++);
        feeder.Push(Time, new MeterReading("head.va", Time, 7.31));

        feeder.AdvanceTo(Time.AddSeconds(2.9));
        Assert.Equal(0, windows);
        feeder.AdvanceTo(Time.AddSeconds(3.1));
        Assert.Equal(1, windows);
    }

    [Fact]
    public void A_wrong_file_or_option_is_named()
    {
        Assert.Contains("absent.csv", Assert.Throws<InputException>(() => FeederEstimator.Load(Network, "absent.csv")).Message);
        Assert.Contains("'kalman'", Assert.Throws<InputException>(() => FeederEstimator.Load(Network, Sensors, new FeederOptions { Method = "kalman" })).Message);
    }

    private static object? Parse(string cell, object? like) => like is string ? cell : cell == "" ? null : double.Parse(cell, CultureInfo.InvariantCulture);
}
