using System.Numerics;
using System.Runtime.InteropServices;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Static;

/// <summary>Estimates each window alone, from its readings, those held from before, and pseudo-measurements.</summary>
internal sealed class SnapshotEstimator : IEstimator
{
    private const int FurtherPasses = 3;

    private readonly ISnapshotSolver _solver;
    private readonly Topology _topology;
    private readonly ReportedTopology _reported;
    private readonly WindowReducer _reducer;
    private readonly HeldReadings _held;
    private bool _hasFailed;

    // Why the solver cannot take the present topology, and the one that takes it instead.
    private (InputException Refusal, ISnapshotSolver Solver)? _standIn;

    /// <exception cref="InputException">The model's own topology is outside the solver's scope.</exception>
    public SnapshotEstimator(Feeder feeder, EstimatorOptions options, ISnapshotSolver solver)
    {
        (_solver, _topology) = (solver, new Topology(feeder.Network));
        (_reported, _reducer, _held) = (new ReportedTopology(feeder, _topology), new WindowReducer(feeder), new HeldReadings(feeder, options.AmiFill));
        Model = new SnapshotModel(feeder, _topology.Clone(), options);
        solver.RequireInScope(Model.Problem);
    }

    /// <summary>The rows of the present topology, with the values of the last window.</summary>
    public SnapshotModel Model { get; private set; }

    private ISnapshotSolver Solver => _standIn?.Solver ?? _solver;

    public Estimate Step(Window window)
    {
        List<GridEvent> events = [];
        var observations = Pose(window, events);
        var (solution, failure) = Solve(window);
        if (failure is not null && !_hasFailed)
        {
            events.Add(new GridEvent(EventKind.FilterReset, Model.Feeder.Network.Name, $"{failure}; the results are the model's own until they do"));
        }

        _hasFailed = failure is not null;
        var report = new SnapshotReport(Model, solution);
        List<Residual> residuals = [.. observations.Select(report.ResidualOf)];
        _reported.AddResiduals(residuals);
        var estimate = report.ToEstimate(window.EndUs, residuals, _held.SharedDriftPu(window)) with { Events = events, Failure = failure };
        RejectedRows(solution).ForEach(row => _held.Forget(Model.Problem.Rows[row].Index));
        Model.Problem.Start = estimate.Phasors;
        estimate = Model.Options.ReadingsOnly ? InMeasuredFrame(estimate, window) : estimate;
        return solution.Amend?.Invoke(estimate) ?? estimate;
    }

    /// <summary>Takes a window into <see cref="Model"/>'s problem without solving it, and returns what was heard.</summary>
    public List<Observation> Pose(Window window, List<GridEvent> events)
    {
        if (_reported.Apply(window, events))
        {
            var hadStandIn = _standIn.HasValue;
            FollowTopology();
            events.AddRange(hadStandIn != _standIn.HasValue ? [MethodChange()] : []);
        }

        var observations = _reducer.Reduce(window, sensor => Model.Measurements[sensor].Evaluate(Model.Problem.Start), _reported.SwitchedAtUs);
        WidenSmallReadings(observations);
        _held.Take(observations, hasSwitched: _reported.SwitchedAtUs != long.MinValue);
        Model.Pose(sensor => _held.At(sensor, window));
        return observations;
    }

    public void Save(BinaryWriter writer)
    {
        _topology.Save(writer);
        _reported.Save(writer);
        _held.Save(writer);
        writer.Write(_hasFailed);
        writer.Write(Model.LoadFactor);
        writer.WriteArray(Model.Problem.Start);
        _solver.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        _topology.Restore(reader);
        FollowTopology();
        _reported.Restore(reader);
        _held.Restore(reader);
        _hasFailed = reader.ReadBoolean();
        Model.LoadFactor = reader.ReadDouble();
        reader.ReadArray(Model.Problem.Start = new Complex[Model.Reference.Length]);
        _solver.Restore(reader);
    }

    private void FollowTopology()
    {
        Model = new SnapshotModel(Model.Feeder, _topology.Clone(), Model.Options) { LoadFactor = Model.LoadFactor };
        try
        {
            _solver.RequireInScope(Model.Problem);
            _standIn = null;
        }
        catch (InputException refusal)
        {
            _standIn = (refusal, WlsMethod.Solver(Model.Options));
        }
    }

    private GridEvent MethodChange() => _standIn is var (refusal, _)
        ? WlsMethod.StandsIn(Model.Feeder.Network, refusal)
        : WlsMethod.StandsDown(Model.Feeder.Network, Model.Options.Method);

    /// <summary>An error in percent is of the true value. Taken of a reading that has dropped to zero, it would make that reading exact.</summary>
    private void WidenSmallReadings(List<Observation> observations)
    {
        foreach (ref var observation in CollectionsMarshal.AsSpan(observations))
        {
            if (Model.Feeder.Sensors[observation.Sensor] is { IsAngle: false } sensor && sensor.SigmaFraction + sensor.BiasFraction > 0)
            {
                var least = Math.Max(1, Math.Abs(Model.Measurements[observation.Sensor].Evaluate(Model.Problem.Start)) / 2);
                var widening = sensor.NoiseVariance(least) + sensor.BiasVariance(least) - sensor.NoiseVariance(observation.Value) - sensor.BiasVariance(observation.Value);
                observation = observation with { Variance = observation.Variance + Math.Max(0, widening) };
            }
        }
    }

    private (SnapshotSolution Solution, string? Failure) Solve(Window window)
    {
        var problem = Model.Problem;
        if (Model.Options.ReadingsOnly || !Model.Options.PseudoMeasurements)
        {
            Observability.Require(problem);
        }

        var solution = Solver.Solve(problem).WithGain(problem);
        if (!solution.Converged && !problem.Start.AsSpan().SequenceEqual(Model.Reference))
        {
            problem.Start = Model.Reference;
            solution = Solver.Solve(problem).WithGain(problem);
        }

        for (var pass = 0; Model.DependsOnStart && solution.Converged && pass < FurtherPasses; pass++)
        {
            problem.Start = solution.Phasors;
            solution = Solver.Solve(Model.Pose(sensor => _held.At(sensor, window))).WithGain(problem);
        }

        if (RejectedRows(solution).FindAll(Model.IsLoadMeter) is { Count: > 0 } meters)
        {
            // Those loads are left with nothing to go by, and may have taken good readings down with them.
            var again = Solver.Solve(Model.Pose(sensor => _held.At(sensor, window), meters)).WithGain(problem);
            solution = again with { Iterations = solution.Iterations + again.Iterations };
        }

        return solution.Converged ? (solution, null) : (WithoutReadings(solution.Iterations), "the readings do not converge to a state of this network");
    }

    /// <summary>The model's power flow, with the sigmas that the assumptions alone give it and every reading rejected.</summary>
    private SnapshotSolution WithoutReadings(int iterations)
    {
        Model.LoadFactor = 1;
        var problem = Model.Pose(_ => null);
        var solution = new SnapshotSolution([.. Model.Reference], iterations).WithGain(problem);
        return solution.Converged ? solution : throw new InvalidOperationException($"The equations of {problem.Network.Name} are singular.");
    }

    private List<int> RejectedRows(SnapshotSolution solution) =>
        [.. Enumerable.Range(0, Model.SensorRowCount).Where(row => Model.Problem.IsPresent(row) && solution.Status(Model.Problem, row) == ResidualStatus.Rejected)];

    /// <summary>Gives back the turning that the reduction of the window took from the measured angles.</summary>
    private Estimate InMeasuredFrame(Estimate estimate, Window window)
    {
        var sensors = Model.Feeder.Sensors;
        foreach (var residual in estimate.Residuals.Where(residual => sensors[residual.Sensor].IsAngle && residual.Status != ResidualStatus.Rejected))
        {
            var turnRad = window.Readings.Last(reading => reading.Sensor == residual.Sensor).Value - residual.Measured;
            return estimate with
            {
                Phasors = [.. estimate.Phasors.Select(phasor => phasor * Complex.FromPolarCoordinates(1, turnRad))],
                Residuals = [.. estimate.Residuals.Select(other => !sensors[other.Sensor].IsAngle ? other
                    : other with { Measured = Angles.Wrap(other.Measured + turnRad), Estimated = Angles.Wrap(other.Estimated + turnRad) })],
            };
        }

        return estimate;
    }
}
