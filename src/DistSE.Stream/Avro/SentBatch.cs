using DistSE.Metering;

namespace DistSE.Stream.Avro;

/// <summary>One record of <c>schemas/readings.avsc</c>. Only a replay says when it was received.</summary>
internal readonly record struct SentBatch(RawReading[] Readings, long? ReceivedUs)
{
    public const int MostReadings = 100_000;

    public static Quality? ParseQuality(string text) =>
        text.Length == 0 || text.Equals("good", StringComparison.OrdinalIgnoreCase) ? Quality.Good
        : text.Equals("suspect", StringComparison.OrdinalIgnoreCase) ? Quality.Suspect
        : text.Equals("bad", StringComparison.OrdinalIgnoreCase) ? Quality.Bad
        : null;

    /// <summary>Gateways send null for a point that has failed, and that must not cost the others of its batch.</summary>
    public static RawReading Reading(string sensor, long timeUs, double? value, Quality quality) =>
        new(sensor, timeUs, value ?? double.NaN, value is null ? Quality.Bad : quality);

    /// <summary>Refuses what no meter can have sent.</summary>
    /// <exception cref="InvalidDataException">A time is outside the calendar, or a value is no number.</exception>
    public void Validate()
    {
        CheckTime(ReceivedUs ?? 0, "received");
        foreach (var reading in Readings)
        {
            CheckTime(reading.TimeUs, "time");
            if (!double.IsFinite(reading.Value) && reading.Quality != Quality.Bad)
            {
                throw new InvalidDataException("a value is not a finite number, and its quality is not bad");
            }
        }
    }

    private static void CheckTime(long timeUs, string name)
    {
        const long Year2200Us = 7_258_118_400 * UnixTime.UsPerSecond;
        if (timeUs is < 0 or >= Year2200Us)
        {
            throw new InvalidDataException($"{name} is {timeUs} microseconds, which is not between the years 1970 and 2200");
        }
    }
}
