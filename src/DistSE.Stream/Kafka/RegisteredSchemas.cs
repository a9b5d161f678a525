using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using Confluent.SchemaRegistry;
using DistSE.Stream.Avro;
using Microsoft.Extensions.Logging;

namespace DistSE.Stream.Kafka;

/// <summary>Writers' schemas from a Confluent Schema Registry, fetched in the background. Used from one thread.</summary>
internal sealed class RegisteredSchemas(IReadOnlyDictionary<string, string> settings, ILogger log) : IDisposable
{
    private const int MostRemembered = 50_000;
    private const int MostRequestsAtOnce = 4;
    private const int SchemaNotFound = 40403;
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(2);

    private readonly CachedSchemaRegistryClient _registry = Connect(settings);
    private readonly Dictionary<int, (long StartedAt, Task<BatchReader> Reader)> _lookups = [];
    private readonly CancellationTokenSource _closing = new();

    // A flood of made-up ids must not become a flood of requests, or of log entries.
    private readonly SemaphoreSlim _turns = new(MostRequestsAtOnce);
    private volatile bool _hasServed;

    /// <summary>The id of our own schema under a subject, where it is registered first if need be.</summary>
    /// <exception cref="IOException">The registry refuses or does not answer.</exception>
    public static async Task<int> RegisterAsync(IReadOnlyDictionary<string, string> settings, string subject)
    {
        using var registry = Connect(settings);
        var schema = new Schema(ReadingSchema.Current.Json, SchemaType.Avro);
        try
        {
            try
            {
                return await registry.GetSchemaIdAsync(subject, schema).ConfigureAwait(false);
            }
            catch (SchemaRegistryException)
            {
                // Registering comes second, since in many registries producers may only read.
                return await registry.RegisterSchemaAsync(subject, schema).ConfigureAwait(false);
            }
        }
        catch (HttpRequestException exception)
        {
            throw new IOException($"the schema registry did not register {subject}: {exception.Message}", exception);
        }
    }

    /// <summary>The reader of a schema, or null while the registry has not answered.</summary>
    /// <param name="seenAt">When the message was read: a refusal from before then may be out of date.</param>
    /// <exception cref="InvalidDataException">The registry lacks the schema, or it is not one of readings.</exception>
    public BatchReader? Find(int id, long seenAt)
    {
        if (!_lookups.TryGetValue(id, out var lookup) || (lookup.Reader.IsFaulted && lookup.StartedAt < seenAt))
        {
            if (_lookups.Count >= MostRemembered)
            {
                _lookups.Clear();
            }

            _lookups[id] = lookup = (Stopwatch.GetTimestamp(), Task.Run(() => FetchAsync(id)));
        }

        return lookup.Reader.IsCompleted ? lookup.Reader.GetAwaiter().GetResult() : null;
    }

    public void Dispose()
    {
        _closing.Cancel();
        _registry.Dispose();
        _turns.Dispose();
    }

    private static CachedSchemaRegistryClient Connect(IReadOnlyDictionary<string, string> settings)
    {
        try
        {
            return new CachedSchemaRegistryClient(settings);
        }
        catch (Exception exception) when (exception is ArgumentException or UriFormatException or IOException or CryptographicException)
        {
            throw new InputException(exception.Message, subject: "kafka.schema_registry");
        }
    }

    private async Task<BatchReader> FetchAsync(int id)
    {
        while (true)
        {
            await _turns.WaitAsync(_closing.Token).ConfigureAwait(false);
            try
            {
                var schema = await _registry.GetSchemaAsync(id).ConfigureAwait(false);
                _hasServed = true;
                return BatchReader.ForSchema(schema.SchemaString);
            }
            catch (SchemaRegistryException exception) when (IsAboutTheId(exception))
            {
                throw new InvalidDataException($"the registry does not give schema {id}: {exception.Message}", exception);
            }
            catch (Exception exception) when (exception is not InvalidDataException && !_closing.IsCancellationRequested)
            {
                // An outage, a wrong address or a wrong password says nothing about the message, so it waits.
                log.RegistryUnavailable(id, exception.Message);
                await Task.Delay(RetryDelay, _closing.Token).ConfigureAwait(false);
            }
            finally
            {
                _turns.Release();
            }
        }
    }

    // Once we are known to have access, a denial must not let one stray id hold up a partition for good.
    private bool IsAboutTheId(SchemaRegistryException refusal) =>
        refusal is { Status: HttpStatusCode.NotFound, ErrorCode: SchemaNotFound } || (refusal.Status == HttpStatusCode.Forbidden && _hasServed);
}
