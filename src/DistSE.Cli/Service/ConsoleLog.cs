using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;

namespace DistSE.Cli.Service;

/// <summary>Logs to standard error, a line an entry: flat JSON for a log collector, or plain text for a person.</summary>
internal sealed class ConsoleLog(bool asJson) : ILogger
{
    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Information;

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        var level = logLevel switch { >= LogLevel.Error => "error", LogLevel.Warning => "warning", _ => "info" };
        var message = formatter(state, exception);
        if (!asJson)
        {
            // A reason can quote a stranger's message.
            Console.Error.WriteLine($"{level}: {string.Concat(message.Select(letter => char.IsControl(letter) ? ' ' : letter))}");
            return;
        }

        var entry = new JsonObject
        {
            ["time"] = UnixTime.Format(UnixTime.ToUs(DateTimeOffset.UtcNow)),
            ["level"] = level,
            ["event"] = SnakeCase(eventId.Name ?? ""),
            ["message"] = message,
        };
        foreach (var (name, value) in (state as IEnumerable<KeyValuePair<string, object?>> ?? []).Where(field => field.Key != "{OriginalFormat}"))
        {
            entry[SnakeCase(name)] = value switch { int number => number, long number => number, _ => (JsonNode?)value?.ToString() };
        }

        Console.Error.WriteLine(entry.ToJsonString(Readable));
    }

    public static string SnakeCase(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);
}
