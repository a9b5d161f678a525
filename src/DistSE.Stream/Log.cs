using Microsoft.Extensions.Logging;

namespace DistSE.Stream;

/// <summary>Everything that the service says. The methods' names and those in braces are kept for good; the wording may change.</summary>
internal static partial class Log
{
    [LoggerMessage(100, LogLevel.Information, "Started with {Feeders} feeders on {PartitionCount} partitions, in group {Group}")]
    public static partial void Started(this ILogger log, int feeders, int partitionCount, string group);

    [LoggerMessage(101, LogLevel.Information, "Assigned partitions [{Partitions}] with {Feeders} feeders")]
    public static partial void Assigned(this ILogger log, string partitions, int feeders);

    [LoggerMessage(102, LogLevel.Information, "Gave up partitions [{Partitions}]")]
    public static partial void Released(this ILogger log, string partitions);

    [LoggerMessage(103, LogLevel.Warning, "Not all results were stored in time; they will be computed again from the last checkpoint")]
    public static partial void DrainAbandoned(this ILogger log);

    [LoggerMessage(104, LogLevel.Information, "Stopped after {Windows} windows and {Rejected} rejected messages")]
    public static partial void Stopped(this ILogger log, long windows, long rejected);

    [LoggerMessage(105, LogLevel.Error, "Failed: {Reason}")]
    public static partial void Failed(this ILogger log, string reason);

    [LoggerMessage(106, LogLevel.Information, "Serving the live page, /healthz, /readyz and /metrics at {Url}")]
    public static partial void Listening(this ILogger log, Uri url);

    [LoggerMessage(107, LogLevel.Warning, "{Reason}")]
    public static partial void SettingUnused(this ILogger log, string reason);

    [LoggerMessage(200, LogLevel.Information, "Feeder {Feeder} goes on from its checkpoint")]
    public static partial void Restored(this ILogger log, string feeder);

    [LoggerMessage(201, LogLevel.Warning, "Feeder {Feeder} starts afresh: {Reason}")]
    public static partial void StartsAfresh(this ILogger log, string feeder, string reason);

    [LoggerMessage(202, LogLevel.Warning, "Checkpoint {File} cannot be used: {Reason}")]
    public static partial void CheckpointUnusable(this ILogger log, string file, string reason);

    [LoggerMessage(203, LogLevel.Error, "The checkpoint of feeder {Feeder} was not saved, so its offsets stay: {Reason}")]
    public static partial void CheckpointNotSaved(this ILogger log, string feeder, string reason);

    [LoggerMessage(204, LogLevel.Error, "Feeder {Feeder} failed ({Failures} times so far) and starts afresh: {Reason}")]
    public static partial void FeederFailed(this ILogger log, string feeder, int failures, string reason);

    [LoggerMessage(205, LogLevel.Warning, "Feeder {Feeder}: {Reason}")]
    public static partial void ModelWarning(this ILogger log, string feeder, string reason);

    [LoggerMessage(206, LogLevel.Warning, "Feeder {Feeder} has no sensor {Sensor}; its readings are counted and left out")]
    public static partial void UnknownSensor(this ILogger log, string feeder, string sensor);

    [LoggerMessage(300, LogLevel.Warning, "Kafka: {Reason}")]
    public static partial void KafkaTrouble(this ILogger log, string reason);

    [LoggerMessage(301, LogLevel.Error, "Retention removed {Messages} messages of {Topic} partition {Partition} before they were read")]
    public static partial void MessagesLost(this ILogger log, long messages, string topic, int partition);

    [LoggerMessage(302, LogLevel.Warning, "{Topic} partition {Partition} was truncated or made anew; reading it from offset {Offset}")]
    public static partial void PartitionRewound(this ILogger log, string topic, int partition, long offset);

    [LoggerMessage(303, LogLevel.Warning, "Rejected offset {Offset} of {Topic} partition {Partition} as {Kind} ({Rejected} so far): {Reason}")]
    public static partial void MessageRejected(this ILogger log, long offset, string topic, int partition, string kind, long rejected, string reason);

    [LoggerMessage(304, LogLevel.Warning, "Waiting for schema {SchemaId} from the registry: {Reason}")]
    public static partial void RegistryUnavailable(this ILogger log, int schemaId, string reason);

    [LoggerMessage(305, LogLevel.Warning, "{Topic} carries its producers' time stamps; set message.timestamp.type=LogAppendTime on it")]
    public static partial void NotLogAppendTime(this ILogger log, string topic);

    [LoggerMessage(400, LogLevel.Warning, "InfluxDB at {Url} is unavailable, retrying: {Reason}")]
    public static partial void InfluxUnavailable(this ILogger log, Uri url, string reason);

    [LoggerMessage(401, LogLevel.Information, "InfluxDB is available again")]
    public static partial void InfluxAvailable(this ILogger log);

    [LoggerMessage(402, LogLevel.Error, "InfluxDB stored only part of a write, which a retry cannot cure: {Reason}")]
    public static partial void PointsRefused(this ILogger log, string reason);
}
