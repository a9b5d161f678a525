namespace DistSE.Simulation;

/// <param name="Value">Null where there was nothing to measure, which misses any limit.</param>
internal sealed record Figure(string Name, double? Value, (double Low, double High)? Limit)
{
    public bool IsMissed => Limit is var (low, high) && !(low <= Value && Value <= high);
}

/// <summary>An estimator's grades on a scenario.</summary>
internal sealed record ScoreCard(ErrorTally Errors, Detection Detection, ScoreLimits Limits)
{
    private static readonly (string Name, Func<ScoreCard, double?> Value)[] Definitions =
    [
        ("magnitude_rmse_pu", card => card.Errors.MagnitudeRmsePu),
        ("angle_rmse_deg", card => card.Errors.AngleRmseDeg),
        ("inside_95", card => card.Errors.Inside95),
        ("voltages_missing", card => card.Errors.VoltagesMissing),
        ("dead_shown_live", card => card.Errors.DeadShownLive),
        ("current_rmse_a", card => card.Errors.CurrentRmseAmps),
        ("currents_missing", card => card.Errors.CurrentsMissing),
        ("events_missed", card => card.Detection.MissedCount),
        ("false_alarms", card => card.Detection.FalseAlarms.Count),
        ("mean_delay_s", card => card.Detection.MeanDelaySeconds),
    ];

    public static IEnumerable<string> FigureNames => Definitions.Select(definition => definition.Name);

    public IEnumerable<Figure> Figures =>
        Definitions.Select(definition =>
            new Figure(definition.Name, definition.Value(this), Limits.Ranges.TryGetValue(definition.Name, out var range) ? range : null));

    public static ScoreCard Grade(TruthFiles truth, ScoreLimits limits, IReadOnlyDictionary<long, StateFrame> estimates, IReadOnlyList<RaisedEvent> raised)
    {
        var errors = new ErrorTally(truth.Columns, limits.RmseExcludes);
        foreach (var (timeUs, frame) in truth.Frames)
        {
            errors.Add(frame, estimates.GetValueOrDefault(timeUs));
        }

        return new ScoreCard(errors, Detection.Grade(truth.Planted, raised, truth.SettledUs), limits);
    }

    public static ScoreCard Grade(ScenarioFolder scenario, string resultFolder)
    {
        if (!Directory.Exists(resultFolder))
        {
            throw new InputException("there is no such folder", new Place(resultFolder));
        }

        var truth = TruthFiles.Read(scenario);
        return Grade(truth, ScoreLimits.Read(scenario.Limits), ResultFiles.Frames(resultFolder, truth), ResultFiles.Events(resultFolder));
    }
}
