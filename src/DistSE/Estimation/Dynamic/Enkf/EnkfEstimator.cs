using System.Globalization;
using DistSE.Estimation.Screening;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>The default filter: an ensemble Kalman filter over the loads, the supply and the sensors' biases.</summary>
internal sealed class EnkfEstimator : IEstimator
{
    // A step is news when it is this large a share of its group's load, and far outside the noise.
    private const double NotableStepShare = 0.5;
    private const double SmallestNotableStepWatts = 5000;
    private const double NotableStepChiSquare = 64;

    private readonly FilterCore _core;
    private readonly AmiFill _fill;
    private readonly WindowReducer _reducer;
    private readonly RowSet _rows;
    private readonly SensorHealth _health;
    private readonly SwitchSearch _switches;
    private readonly TopologyWatch _topology;
    private readonly AmiFusion _ami;
    private readonly Analysis _analysis;
    private readonly Spread _spread;
    private readonly DivergenceWatch _divergence = new();
    private Topology? _publishedTopology;
    private long _lastEndUs = long.MinValue;

    public EnkfEstimator(Feeder feeder, int members, EstimatorOptions options)
    {
        _core = new FilterCore(feeder, members, options.Seed);
        _fill = options.AmiFill;
        _reducer = new WindowReducer(feeder);
        _rows = new RowSet(_core.Layout);
        _health = new SensorHealth(feeder);
        _switches = new SwitchSearch(_core);
        _topology = new TopologyWatch(_core, _switches);
        _ami = new AmiFusion(_core);
        _analysis = new Analysis(_core);
        _spread = new Spread(_core);
    }

    public Estimate Step(Window window)
    {
        using var memory = _core.Workspace.Borrow();
        var report = new WindowReport(_lastEndUs > long.MinValue && _lastEndUs < window.EndUs ? _lastEndUs : window.EndUs - window.PeriodUs, window.EndUs);
        _lastEndUs = window.EndUs;
        _topology.Apply(window, report);
        _core.Forecast(report.Seconds);
        Admit(window, report);
        if (_divergence.IsDue || !_analysis.TryUpdate(_rows.All, _switches))
        {
            Reset(report);
        }

        _core.Inflation.Adapt(_rows.All, _analysis, _core.Covariance.Groups, _core.Process.LastStep);
        Review(report);
        return Summarize(report);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_lastEndUs);
        _core.Save(writer);
        _health.Save(writer);
        _topology.Save(writer);
        _ami.Save(writer);
        _analysis.Catalog.Save(writer);
        _divergence.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        _lastEndUs = reader.ReadInt64();
        _core.Restore(reader);
        _health.Restore(reader);
        _topology.Restore(reader);
        _ami.Restore(reader);
        _analysis.Catalog.Restore(reader);
        _divergence.Restore(reader);
    }

    private void Admit(Window window, WindowReport report)
    {
        var observations = _reducer.Reduce(window, _core.Readings.Value, _topology.SwitchedAtUs);
        _rows.Clear();
        foreach (var observation in observations)
        {
            if (_core.Layout.IsFast[observation.Sensor])
            {
                _health.Admit(_rows.Add(observation), report.Events);
            }
        }

        _ami.Take(observations, report.StartUs, _rows, report);
        _rows.Arrange(report.StartUs, report.EndUs);
    }

    /// <summary>Starts again from a static estimate of this window; failing that, from the model alone.</summary>
    private void Reset(WindowReport report)
    {
        if (_divergence.IsDue || _divergence.IsNews)
        {
            var reason = _divergence.IsDue ? "many sensors have long disagreed with the estimate" : "the estimate had no power flow";
            report.Events.Add(new GridEvent(EventKind.FilterReset, _core.Layout.Network.Name, $"{reason}; started again from a static estimate"));
            _divergence.NoteReset();
        }

        _health.Pardon(report.Events);
        _ami.Forget();
        for (var attempt = 0; attempt < 2; attempt++)
        {
            _core.Restart();
            _topology.TrustReports();
            _rows.All.ForEach(row => (row.Strikes, row.Offset, row.IsWithheld) = (0, 0, attempt > 0 || !row.Observation.IsUsable || row.Recalled is not null));
            if (_analysis.TryUpdate(_rows.All, _switches))
            {
                return;
            }
        }

        throw new InvalidOperationException($"The power flow of {_core.Layout.Network.Name} has no solution in its reported topology.");
    }

    private void Review(WindowReport report)
    {
        _health.Review(_rows.All.FindAll(row => _core.Layout.IsFast[row.Sensor]), report.Events);
        _divergence.Note(_health.IsOverwhelmed || (_rows.All.Exists(row => !row.IsUsed) && _core.Point.HasCollapsed()), _health.SetAsideCount);
        _topology.Review(report);
        _analysis.Catalog.Remember(_analysis.Weighing.Explanation, report.Seconds);
        _core.Sensitivity.FollowTypicals(_rows.All, report.Seconds);
        foreach (var cause in _analysis.Weighing.Explanation.Causes)
        {
            if (cause.Jumps is [{ Jump: { Kind: JumpKind.ActivePower, Subject: >= 0 }, ChiSquare: > NotableStepChiSquare } likeliest, ..])
            {
                ReportStep(likeliest, report);
            }
        }
    }

    private void ReportStep(FoundJump found, WindowReport report)
    {
        var unit = _core.Covariance.Groups.Members[found.Jump.Subject].MaxBy(member => _core.Process.SizesVa[member]);
        if (Math.Abs(found.Size) > Math.Max(NotableStepShare * _core.Process.SizesVa[unit], SmallestNotableStepWatts))
        {
            var name = _core.Layout.Network.Injections[_core.Layout.Units[unit].Injection].Name;
            report.Events.Add(new GridEvent(EventKind.LoadStep, name, string.Create(CultureInfo.InvariantCulture, $"about {found.Size / 1000:+0;-0} kW, here or nearby")));
        }
    }

    private Estimate Summarize(WindowReport report)
    {
        var sigma = _spread.Measure();
        _ami.Fill(_rows, _spread, _fill, report);
        report.Residuals.AddRange(_rows.All.Select(Residual));
        report.Residuals.Sort((first, second) => first.Sensor.CompareTo(second.Sensor));
        _core.Taps.Settle(_analysis.Weights.StateInformation);
        if (_publishedTopology?.Version != _core.Point.Topology.Version)
        {
            _publishedTopology = _core.Point.Topology.Clone();
        }

        var used = _rows.All.Count(row => row.IsUsed);
        return new Estimate
        {
            TimeUs = report.EndUs,
            Layout = ResultLayout.Of(_core.Layout.Network),
            Phasors = [.. _core.Point.Phasors],
            Topology = _publishedTopology,
            Sigma = sigma,
            Residuals = report.Residuals,
            VirtualAmi = report.VirtualAmi,
            Events = report.Events,
            Iterations = _analysis.Passes,
            Consistency = used > 0 ? _analysis.Weights.ChiSquare / used : null,
            Inflation = _core.Inflation.Headline,
        };
    }

    private Residual Residual(Row row)
    {
        var isDoubted = row.IsUsed ? _core.Inflation.OfSensor(row.Sensor) > 4 || row.Observation.IsSuspect : row.Observation.Usability == Usability.Outdated;
        var status = isDoubted ? ResidualStatus.Downweighted : row.IsUsed ? ResidualStatus.Used : ResidualStatus.Rejected;
        return new Residual(row.Sensor, row.Observation.TimeUs, row.Observation.Value, _core.Readings.Shown(row), row.Normalized, status);
    }
}
