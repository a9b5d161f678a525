namespace DistSE.Estimation;

/// <summary>A condition worth an operator's attention, raised once, in the window that detects it.</summary>
/// <param name="Kind">As in <c>events.csv</c>, for example <c>sensor_bad</c>.</param>
/// <param name="Subject">The sensor, element or bus concerned.</param>
/// <param name="Detail">A sentence for people; its wording may change.</param>
public sealed record GridEvent(string Kind, string Subject, string Detail);

internal static class EventKind
{
    public const string SensorBad = "sensor_bad";
    public const string SensorStuck = "sensor_stuck";
    public const string SensorSilent = "sensor_silent";
    public const string SensorRecovered = "sensor_recovered";
    public const string TopologyChanged = "topology_changed";
    public const string TopologySuspect = "topology_suspect";
    public const string LoadStep = "load_step";
    public const string Overload = "overload";
    public const string Deenergized = "deenergized";
    public const string Energized = "energized";
    public const string VoltageLimit = "voltage_limit";
    public const string FilterReset = "filter_reset";
    public const string MethodChanged = "method_changed";
}
