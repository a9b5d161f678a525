using System.Reactive.Linq;
using DistSE.Formats;
using DistSE.Formats.Tables;
using DistSE.Metering;
using DistSE.Stream.Pipeline;

namespace DistSE.Stream;

/// <summary>
/// Estimates one feeder's state from readings that are pushed to it, as <c>distse replay</c> and <c>distse run</c> do.
/// It reads no clock and starts no work of its own: a call returns once subscribers have had every window that it closed,
/// and throws what they threw. Use it from one thread at a time.
/// </summary>
public sealed class FeederEstimator : IDisposable
{
    private readonly FeederPipeline _pipeline;

    private FeederEstimator(FeederPipeline pipeline, IReadOnlyList<string> warnings) => (_pipeline, Warnings) = (pipeline, warnings);

    /// <summary>One estimate for every window, in order of time.</summary>
    public IObservable<FeederEstimate> Estimates => _pipeline.Results.Select(result => new FeederEstimate(result));

    /// <summary>Each pushed id that the sensors table lacks, the first time that it is heard. Such readings are passed over.</summary>
    public IObservable<string> UnknownSensors => _pipeline.UnknownSensors.AsObservable();

    /// <summary>What the model and the sensors table hold that was passed over.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Reads a feeder and sets up its estimator.</summary>
    /// <param name="networkPath">An OpenDSS, power-grid-model or MATPOWER file.</param>
    /// <param name="sensorsPath">The sensors table.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <exception cref="InputException">A file or an option cannot be used.</exception>
    public static FeederEstimator Load(string networkPath, string sensorsPath, FeederOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(networkPath);
        ArgumentNullException.ThrowIfNull(sensorsPath);
        List<string> warnings = [];
        var feeder = FeederFiles.Read(networkPath, sensorsPath, new TableOptions { Warn = problem => warnings.Add(problem.ToString()) });
        return new FeederEstimator(new FeederPipeline(feeder, (options ?? new FeederOptions()).ToStreamOptions()), warnings);
    }

    /// <summary>Takes readings that arrived together, after closing the windows that they are too late for.</summary>
    /// <param name="received">When they arrived. Push in this order; a reading's own time may be earlier.</param>
    /// <param name="readings">Of any sensors and classes.</param>
    /// <exception cref="InvalidOperationException">The input has been completed, or an earlier call failed.</exception>
    public void Push(DateTimeOffset received, params IEnumerable<MeterReading> readings)
    {
        ArgumentNullException.ThrowIfNull(readings);
        _pipeline.Push(new ReadingBatch(UnixTime.ToUs(received), [.. readings.Select(reading => reading.Raw)]));
    }

    /// <summary>Says that nothing more will arrive before a time, so that windows close while the meters are silent.</summary>
    /// <exception cref="InvalidOperationException">The input has been completed, or an earlier call failed.</exception>
    public void AdvanceTo(DateTimeOffset time) => _pipeline.Tick(UnixTime.ToUs(time));

    /// <summary>Ends the input: closes every window that holds a reading, and completes <see cref="Estimates"/>.</summary>
    /// <exception cref="InvalidOperationException">The input has been completed, or an earlier call failed.</exception>
    public void Complete() => _pipeline.Complete();

    /// <summary>Stops without closing the open windows.</summary>
    public void Dispose() => _pipeline.Dispose();
}
