using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace DistSE.Cli.Tests.Commands;

public sealed class IngestC37118Tests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("one-pmu-polar")]
    [InlineData("one-pmu-rectangular")]
    [InlineData("four-pmus")]
    public async Task A_capture_decodes_as_tshark_did_from_a_file_and_from_a_server_that_splits_it_at_random(string name)
    {
        var capture = new C37118Capture(name);
        Ingest("--file", capture.Path, "--all-channels", "--out", _scratch["file.csv"]);
        capture.AssertDecodedAs(Rows("file.csv").Select(cells =>
            new CapturedValue(cells[1], DateTimeOffset.Parse(cells[0], CultureInfo.InvariantCulture), double.Parse(cells[2], CultureInfo.InvariantCulture))));

        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var serving = ServeAsync(listener, File.ReadAllBytes(capture.Path));
        Ingest("--connect", listener.LocalEndpoint.ToString()!, "--until-end", "--all-channels", "--out", _scratch["tcp.csv"]);
        await serving;
        Assert.Equal(File.ReadAllBytes(_scratch["file.csv"]), File.ReadAllBytes(_scratch["tcp.csv"]));
    }

    [Fact]
    public void The_starting_table_once_edited_chooses_the_channels()
    {
        var capture = new C37118Capture("one-pmu-rectangular").Path;
        Ingest("--file", capture, "--sensors-template", _scratch["start.csv"]);
        Assert.Equal(["Blue_PMU.VALPM.ang", "pmu", "v_ang", "bus.blue_pmu", "1", "a", "deg"], Rows("start.csv")[3][..7]);

        File.WriteAllLines(_scratch["edited.csv"], File.ReadLines(_scratch["start.csv"]).Where(line => !line.Contains("V1LPM", StringComparison.Ordinal)));
        Ingest("--file", capture, "--sensors", _scratch["edited.csv"], "--out", _scratch["out.csv"]);
        Assert.Equal(Rows("edited.csv").Select(cells => cells[0]), Rows("out.csv").Select(cells => cells[1]).Distinct());

        var again = Tool.Run("ingest", "c37118", "--file", capture, "--sensors-template", _scratch["edited.csv"]);
        Assert.Equal((2, 6), (again.ExitCode, Rows("edited.csv").Count));
    }

    [Fact]
    public void A_table_that_names_no_channel_is_pointed_out_as_soon_as_the_configuration_comes()
    {
        var table = _scratch.Write("other.csv", "id,class,quantity,element,phase\nv,pmu,v_mag,bus.1,a\n");
        var result = Tool.Run("ingest", "c37118", "--file", new C37118Capture("one-pmu-rectangular").Path, "--sensors", table, "--out", _scratch["out.csv"]);
        Assert.Equal(2, result.ExitCode);
        Assert.Contains("warning: the sensors table names none of these channels, whose ids are like Blue_PMU.", result.Error);
    }

    [Fact]
    public void What_goes_through_kafka_is_what_goes_to_a_recording()
    {
        var capture = new C37118Capture("one-pmu-polar").Path;
        using var kafka = new MockKafka();
        string[] feeder = ["--feeder", "north", "--bootstrap", kafka.Bootstrap];
        Ingest(["--file", capture, "--out", _scratch["direct.csv"], .. feeder]);
        Tool.Succeed(["record", .. feeder, "--out", _scratch["kafka.csv"]]);
        Assert.Equal(356 * 6, Rows("direct.csv").Count);
        Assert.Equal(Rows("direct.csv"), Rows("kafka.csv"));
    }

    [Theory]
    [InlineData("--file absent.bin --out o.csv", "absent.bin: there is no such file")]
    [InlineData("--file text.bin --out o.csv", "text.bin: holds no C37.118 data frame")]
    [InlineData("--file text.bin --out text.bin", "would be overwritten")]
    [InlineData("--file text.bin", "say where the readings go")]
    [InlineData("--connect localhost --out o.csv", "is not host:port")]
    [InlineData("--file text.bin --out o.csv --feeder north", "say where Kafka is")]
    [InlineData("--file text.bin --out o.csv --sensors s.csv --all-channels", "not both")]
    [InlineData("--out o.csv", "give one source")]
    public void Bad_input_is_explained(string arguments, string message)
    {
        _scratch.Write("text.bin", "not a capture");
        var start = Tool.StartInfo(["ingest", "c37118", .. arguments.Split(' ')]);
        start.WorkingDirectory = _scratch.Root;
        var result = Tool.Run(start);
        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    private static void Ingest(params string[] arguments) => Tool.Succeed(["ingest", "c37118", .. arguments]);

    private List<string[]> Rows(string name) => [.. File.ReadLines(_scratch[name]).Skip(1).Select(line => line.Split(','))];

    private static async Task ServeAsync(TcpListener listener, byte[] bytes)
    {
        using var socket = await listener.AcceptSocketAsync().ConfigureAwait(false);
        using var commands = new NetworkStream(socket);
        socket.NoDelay = true;
        var random = new Random(1);
        for (var sent = 0; sent < bytes.Length;)
        {
            sent += socket.Send(bytes.AsSpan(sent, Math.Min(random.Next(1, 700), bytes.Length - sent)));

            // Without pauses, the pieces would run together again before they are read.
            await Task.Delay(random.Next(2)).ConfigureAwait(false);
        }

        // Closing with commands unread would reset the connection, and lose what is still on its way.
        socket.Shutdown(SocketShutdown.Send);
        await commands.CopyToAsync(System.IO.Stream.Null).ConfigureAwait(false);
    }
}
