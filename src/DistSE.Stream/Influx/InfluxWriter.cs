using System.Diagnostics;
using System.Text.RegularExpressions;
using System.Threading.Channels;
using InfluxDB.Client;
using InfluxDB.Client.Api.Domain;
using InfluxDB.Client.Api.Service;
using InfluxDB.Client.Core.Exceptions;
using Microsoft.Extensions.Logging;

namespace DistSE.Stream.Influx;

/// <summary>
/// Writes line protocol, retrying what a retry can cure. It drops nothing, unlike the client's own batching writer,
/// so callers bound its memory by waiting for their writes.
/// </summary>
internal sealed partial class InfluxWriter : IDisposable
{
    // InfluxDB 3 answers once a second, so many callers' lines share a request and several requests are under way.
    private const int Senders = 3;
    private const int FullBodyBytes = 2 << 20;

    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan YieldStep = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan LongestYield = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan FirstRetryDelay = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestRetryDelay = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromMinutes(5);

    private readonly InfluxSettings _settings;
    private readonly ILogger _log;
    private readonly TimeSpan _patience;
    private readonly HttpClient _http;
    private readonly InfluxDBClient _client;
    private readonly WriteService _service;
    private readonly Channel<(byte[] Lines, TaskCompletionSource Stored)> _queue = Channel.CreateUnbounded<(byte[], TaskCompletionSource)>();
    private readonly CancellationTokenSource _closing = new();
    private volatile int _largestBodyBytes = 4 * FullBodyBytes;
    private int _failing;
    private long _storedLines;
    private long _refusedLines;
    private long _retries;

    /// <param name="patience">How long an outage may last before a write fails.</param>
    public InfluxWriter(InfluxSettings settings, ILogger log, TimeSpan patience)
    {
        (_settings, _log, _patience) = (settings, log, patience);
        _http = new HttpClient(new InfluxDialect(settings));
        _client = new InfluxDBClient(new InfluxDBClientOptions(settings.Url.AbsoluteUri.TrimEnd('/')) { HttpClient = _http, Timeout = RequestTimeout });
        _service = _client.CreateService<WriteService>(typeof(WriteService));
        for (var sender = 0; sender < Senders; sender++)
        {
            _ = SendQueuedAsync();
        }
    }

    /// <summary>While this says so, a new request waits a little, and leaves the cores to more urgent work.</summary>
    public Func<bool> ShouldYield { get; init; } = () => false;

    /// <summary>False from a failed attempt until the next answer.</summary>
    public bool IsAvailable => Volatile.Read(ref _failing) == 0;

    public long StoredLines => Interlocked.Read(ref _storedLines);

    /// <summary>Lines that a partial write left out.</summary>
    public long RefusedLines => Interlocked.Read(ref _refusedLines);

    public long Retries => Interlocked.Read(ref _retries);

    /// <summary>Completes when InfluxDB has the lines, each of which ends in a line feed.</summary>
    /// <exception cref="IOException">InfluxDB refuses them for good, or has been away for too long.</exception>
    public Task WriteAsync(byte[] lines)
    {
        var stored = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        ObjectDisposedException.ThrowIf(!_queue.Writer.TryWrite((lines, stored)), this);
        return stored.Task;
    }

    public void Dispose()
    {
        _queue.Writer.TryComplete();
        _closing.Cancel();
        _client.Dispose();
        _http.Dispose();
    }

    [GeneratedRegex(@"dropped=(\d{1,9})")]
    private static partial Regex DroppedCount();

    private async Task SendQueuedAsync()
    {
        while (await _queue.Reader.WaitToReadAsync().ConfigureAwait(false))
        {
            for (var startedAt = Stopwatch.GetTimestamp(); ShouldYield() && Stopwatch.GetElapsedTime(startedAt) < LongestYield;)
            {
                await Task.Delay(YieldStep).ConfigureAwait(false);
            }

            var (body, waiting) = TakeBody();
            try
            {
                await SendAsync(body).ConfigureAwait(false);
                waiting.ForEach(stored => stored.SetResult());
            }
            catch (Exception exception)
            {
                waiting.ForEach(stored => stored.SetException(exception));
            }
        }
    }

    private (byte[] Body, List<TaskCompletionSource> Waiting) TakeBody()
    {
        var (parts, waiting, length) = (new List<byte[]>(), new List<TaskCompletionSource>(), 0);
        while (length < FullBodyBytes && _queue.Reader.TryRead(out var write))
        {
            parts.Add(write.Lines);
            waiting.Add(write.Stored);
            length += write.Lines.Length;
        }

        var body = GC.AllocateUninitializedArray<byte>(length);
        using var joined = new MemoryStream(body);
        parts.ForEach(part => joined.Write(part));
        return (body, waiting);
    }

    private async Task SendAsync(byte[] body)
    {
        if (body.Length == 0 || (body.Length <= _largestBodyBytes && await TryStoreAsync(body).ConfigureAwait(false)))
        {
            return;
        }

        var half = body.Length / 2;
        var cut = Array.LastIndexOf(body, (byte)'\n', half) is >= 0 and var before ? before + 1 : Array.IndexOf(body, (byte)'\n', half) + 1;
        if (cut == 0 || cut == body.Length)
        {
            throw new IOException($"InfluxDB at {_settings.Url} refuses a single line of {body.Length} bytes as too large");
        }

        await SendAsync(body[..cut]).ConfigureAwait(false);
        await SendAsync(body[cut..]).ConfigureAwait(false);
    }

    /// <summary>False if the body is too large.</summary>
    private async Task<bool> TryStoreAsync(byte[] body)
    {
        var startedAt = Stopwatch.GetTimestamp();
        for (var delay = FirstRetryDelay; ; delay = delay * 2 < LongestRetryDelay ? delay * 2 : LongestRetryDelay)
        {
            var failure = await PostAsync(body).ConfigureAwait(false);
            switch (failure?.Status)
            {
                case null:
                    Stored(body, refusedLines: 0);
                    return true;
                case 413:
                    _largestBodyBytes = Math.Min(_largestBodyBytes, body.Length * 3 / 4);
                    return false;
                case 400 or 422 when failure.Message.Contains("partial write", StringComparison.Ordinal):
                    _log.PointsRefused(failure.Message);
                    Stored(body, int.TryParse(DroppedCount().Match(failure.Message).Groups[1].ValueSpan, out var dropped) ? dropped : 1);
                    return true;
                case 0 or 408 or 429 or >= 500:
                    await AwaitRetryAsync(failure, delay, startedAt).ConfigureAwait(false);
                    break;
                default:
                    throw new IOException($"InfluxDB at {_settings.Url} answered {failure.Status}: {failure.Message.Trim()}{Remedy(failure.Status)}");
            }
        }
    }

    private async Task<HttpException?> PostAsync(byte[] body)
    {
        try
        {
            await _service.PostWriteAsync(
                _settings.Org, _settings.Bucket, body, contentEncoding: "identity", contentType: "text/plain; charset=utf-8",
                accept: "application/json", precision: WritePrecision.Ms, cancellationToken: _closing.Token).ConfigureAwait(false);
            return null;
        }
        catch (Exception exception) when (!_closing.IsCancellationRequested)
        {
            // The client throws other types too, as for a Retry-After that holds a date.
            return exception as HttpException ?? new HttpException(exception.Message, status: 0, exception);
        }
    }

    private Task AwaitRetryAsync(HttpException failure, TimeSpan delay, long startedAt)
    {
        if (Stopwatch.GetElapsedTime(startedAt) > _patience)
        {
            throw new IOException($"InfluxDB at {_settings.Url} has taken nothing for {_patience.TotalSeconds} s: {failure.Message}");
        }

        Interlocked.Increment(ref _retries);
        if (Interlocked.Exchange(ref _failing, 1) == 0)
        {
            _log.InfluxUnavailable(_settings.Url, failure.Message);
        }

        var askedSeconds = Math.Min(failure.RetryAfter ?? 0, LongestRetryAfter.TotalSeconds);
        return Task.Delay(TimeSpan.FromSeconds(Math.Max(askedSeconds, delay.TotalSeconds)), _closing.Token);
    }

    private void Stored(byte[] body, int refusedLines)
    {
        Interlocked.Add(ref _storedLines, Math.Max(0, body.AsSpan().Count((byte)'\n') - refusedLines));
        Interlocked.Add(ref _refusedLines, refusedLines);
        if (Interlocked.Exchange(ref _failing, 0) == 1)
        {
            _log.InfluxAvailable();
        }
    }

    private static string Remedy(int status) => status switch
    {
        401 or 403 => "; check influx.token, or influx.username and influx.password",
        404 => "; check influx.url, influx.org and influx.bucket",
        >= 300 and < 400 => "; set influx.url to the address that it redirects to",
        _ => "",
    };
}
