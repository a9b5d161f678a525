using System.Collections.Concurrent;
using System.Text;
using DistSE.Stream.Influx;
using DistSE.Stream.Results;

namespace DistSE.Stream.Tests.Influx;

public sealed class InfluxTests
{
    private const long TimeUs = 1_781_517_600_250_000;

    private readonly RecordedLog _log = new();

    [Fact]
    public async Task Text_stays_text_and_numbers_stay_exact_floats()
    {
        using var influx = await Needs.InfluxAsync();
        var settings = new InfluxSettings(influx.Url, "my \"db\"") { Measurements = new HashSet<string> { "events", "virtual_ami" } };
        using var writer = Writer(settings);
        var lines = new InfluxLines(settings) { FeederId = "north, 1=a" };
        lines.Row(ResultTables.Events, TimeUs).Text("k").Text("ü \"x\",y=1\nloads p_kw=1\\").Text("say \"a\\b\"\nloads p_kw=2 \\").End();
        lines.Row(ResultTables.VirtualAmi, TimeUs).Text("s").Number(-1234.56789012).Number(3e21).End();
        lines.Row(ResultTables.VirtualAmi, TimeUs).Text("no fields").Number(double.NaN).Number(null).End();
        new WindowTiming(TimeSpan.Zero).Write(TimeUs, lines);

        await writer.WriteAsync(lines.Take());

        Assert.Equal(["events", "virtual_ami"], (await influx.QueryAsync("SHOW MEASUREMENTS", settings.Bucket)).Select(row => row["name"]));
        var raised = Assert.Single(await influx.QueryAsync("SELECT * FROM events", settings.Bucket));
        Assert.Equal(["2026-06-15T10:00:00.25Z", "say \"a\\b\" loads p_kw=2 \\", "north, 1=a", "k", "ü \"x\",y=1%0Aloads p_kw=1%5C"], raised.Values);
        var reading = Assert.Single(await influx.QueryAsync("SELECT * FROM virtual_ami", settings.Bucket));
        Assert.Equal([-1234.56789012, 3e21], [reading["value"], reading["sigma"]]);
    }

    [Fact]
    public async Task A_large_body_is_split_a_partial_write_counted_and_an_outage_waited_out()
    {
        using var influx = await Needs.InfluxAsync("max-body-size = 100000");
        using var writer = Writer(new InfluxSettings(influx.Url));

        await writer.WriteAsync(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(1, 30_000).Select(time => $"big,feeder=north value=1 {time}\n"))));
        Assert.Equal(30_000.0, (await influx.QueryAsync("SELECT count(value) FROM big"))[0]["count"]);

        await writer.WriteAsync("big value=\"text\" 1\nother value=1 1\n"u8.ToArray());
        Assert.Equal((30_001, 1, 0), (writer.StoredLines, writer.RefusedLines, writer.Retries));
        Assert.Contains("field type conflict", Assert.Single(_log["PointsRefused"]));

        influx.Stop();
        var waiting = writer.WriteAsync("other value=2 2\n"u8.ToArray());
        await Loopback.UntilAsync(() => !writer.IsAvailable, () => "the outage");
        await influx.ResumeAsync();
        await waiting;
        Assert.Equal([1.0, 2.0], (await influx.QueryAsync("SELECT value FROM other")).Select(row => row["value"]));
        Assert.True(writer.IsAvailable);
    }

    [Fact]
    public async Task The_first_write_waits_until_its_database_exists()
    {
        using var influx = await Needs.InfluxAsync();
        await Task.WhenAll(Enumerable.Range(0, 20).Select(async number =>
        {
            using var writer = Writer(new InfluxSettings(influx.Url, $"new{number}"));
            await writer.WriteAsync("m value=1 1\n"u8.ToArray());
            Assert.Single(await influx.QueryAsync("SELECT value FROM m", $"new{number}"));
        }));
    }

    [Fact]
    public async Task A_wrong_password_is_not_retried_and_not_shown()
    {
        using var influx = await Needs.InfluxAsync("auth-enabled = true");
        await influx.QueryAsync("CREATE USER admin WITH PASSWORD 'right' WITH ALL PRIVILEGES");
        using var wrong = Writer(new InfluxSettings(influx.Url) { Username = "admin", Password = "hunter2" });
        using var right = Writer(new InfluxSettings(influx.Url) { Username = "admin", Password = "right" });

        var failure = await Assert.ThrowsAsync<IOException>(() => wrong.WriteAsync("m value=1 1\n"u8.ToArray()));
        await right.WriteAsync("m value=2 2\n"u8.ToArray());

        Assert.Contains("401", failure.Message);
        Assert.DoesNotContain("hunter2", failure.Message);
        Assert.Equal(0, wrong.Retries);
        influx.SignIn("admin", "right");
        Assert.Equal(2.0, Assert.Single(await influx.QueryAsync("SELECT value FROM m"))["value"]);
    }

    // Versions 2 and 3 do not run here. The answers have the shape that their write handlers give.
    [Theory]
    [InlineData(204, "", "stored")]
    [InlineData(422, """{"code":"unprocessable entity","message":"failure writing points to database: partial write: points beyond retention policy dropped=2"}""", "partial")]
    [InlineData(429, """{"code":"too many requests","message":"wait"}""", "retried")]
    [InlineData(500, """{"code":"internal error","message":"engine: cache-max-memory-size exceeded"}""", "retried")]
    [InlineData(502, "<html>Bad Gateway</html>", "retried")]
    [InlineData(400, """{"code":"invalid","message":"write buffer error: parsing for line protocol failed"}""", "failed")]
    [InlineData(401, """{"code":"unauthorized","message":"unauthorized access"}""", "failed")]
    [InlineData(404, """{"code":"not found","message":"bucket \"grid\" not found"}""", "failed")]
    [InlineData(308, "", "failed")]
    public async Task Answers_of_versions_2_and_3_are_told_apart(int status, string body, string outcome)
    {
        var requests = new ConcurrentQueue<StubRequest>();
        using var server = new StubServer(request =>
        {
            requests.Enqueue(request);
            return requests.Count > 1 ? new StubAnswer(204) : new StubAnswer(status, body, ("X-Influxdb-Version", "v2.9.1"));
        });
        using var writer = Writer(new InfluxSettings(new Uri(server.Url, "proxy/"), "grid", "my org") { Token = "t0ken==" });

        var failure = await Record.ExceptionAsync(() => writer.WriteAsync("a x=1 1\nb x=1 1\nc x=1 1\n"u8.ToArray()));

        Assert.Equal(outcome, failure is IOException ? "failed" : writer.Retries > 0 ? "retried" : writer.RefusedLines == 2 ? "partial" : "stored");
        Assert.Equal(outcome == "retried" ? 2 : 1, requests.Count);
        Assert.All(requests, request => Assert.Equal(
            new StubRequest("POST", "/proxy/api/v2/write?org=my+org&bucket=grid&precision=ms", "Token t0ken==", "a x=1 1\nb x=1 1\nc x=1 1\n"),
            request with { PathAndQuery = request.PathAndQuery.Replace("%20", "+") }));
    }

    [Fact]
    public async Task Writes_that_wait_for_a_slow_server_share_a_request()
    {
        var (answering, requests) = (new TaskCompletionSource(), 0);
        using var server = new StubServer(async _ =>
        {
            Interlocked.Increment(ref requests);
            await answering.Task;
            return new StubAnswer(204);
        });
        using var writer = Writer(new InfluxSettings(server.Url));

        var writes = Enumerable.Range(0, 200).Select(_ => writer.WriteAsync("a x=1 1\n"u8.ToArray())).ToList();
        answering.SetResult();
        await Task.WhenAll(writes);

        Assert.Equal(200, writer.StoredLines);
        Assert.InRange(requests, 1, 6);
    }

    private InfluxWriter Writer(InfluxSettings settings) => new(settings, _log, TimeSpan.FromMinutes(3));
}
