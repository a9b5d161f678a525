namespace DistSE.Simulation;

/// <summary>Adds up how far estimates lie from the truth, in constant memory.</summary>
/// <param name="rmseExcludes">Columns that start with one of these count towards the band, but not towards an RMSE.</param>
internal sealed class ErrorTally(FrameColumns columns, IReadOnlyList<string>? rmseExcludes = null)
{
    private const double DeadBelowPu = 0.1;
    private const double BandSigmas = 1.96;

    private readonly bool[] _voltageCounts = Counted(columns.Voltages, rmseExcludes ?? []);
    private readonly bool[] _currentCounts = Counted(columns.Currents, rmseExcludes ?? []);
    private readonly List<double> _angleErrors = [];
    private Mean _magnitudeSquares;
    private Mean _angleSquares;
    private Mean _currentSquares;
    private Mean _inside;
    private Mean _sigma;

    /// <summary>Null, like the other means, while there is nothing to average.</summary>
    public double? MagnitudeRmsePu => _magnitudeSquares.Root;

    /// <summary>After removing each instant's common offset.</summary>
    public double? AngleRmseDeg => _angleSquares.Root;

    public double? CurrentRmseAmps => _currentSquares.Root;

    /// <summary>The share of true magnitudes inside the reported 95 % band.</summary>
    public double? Inside95 => _inside.Value;

    public double? MeanSigmaPu => _sigma.Value;

    public double LargestErrorPu { get; private set; }

    public int VoltagesMissing { get; private set; }

    /// <summary>The true instants that have no estimate at all.</summary>
    public int InstantsMissing { get; private set; }

    public int CurrentsMissing { get; private set; }

    public int DeadShownLive { get; private set; }

    /// <param name="estimate">Null where there is none for this instant.</param>
    public void Add(StateFrame truth, StateFrame? estimate)
    {
        _angleErrors.Clear();
        InstantsMissing += estimate is null || Array.TrueForAll(estimate.Voltages, voltage => voltage is null) ? 1 : 0;
        foreach (var (column, voltage) in truth.Voltages.Index())
        {
            if (estimate?.Voltages[column] is { } estimated)
            {
                AddVoltage(voltage!.Value, estimated, _voltageCounts[column]);
            }
            else
            {
                VoltagesMissing++;
            }
        }

        AddAngles();
        foreach (var (column, amps) in truth.CurrentAmps.Index())
        {
            if (estimate?.CurrentAmps[column] - amps is not { } error)
            {
                CurrentsMissing++;
            }
            else if (_currentCounts[column])
            {
                _currentSquares.Add(error * error);
            }
        }
    }

    private static bool[] Counted(string[] names, IReadOnlyList<string> excludes) =>
        Array.ConvertAll(names, name => !excludes.Any(start => name.StartsWith(start, StringComparison.Ordinal)));

    private void AddVoltage(ScoredVoltage truth, ScoredVoltage estimate, bool countsInRmse)
    {
        if (truth.MagnitudePu < DeadBelowPu)
        {
            DeadShownLive += estimate.MagnitudePu >= DeadBelowPu ? 1 : 0;
            return;
        }

        var error = Math.Abs(estimate.MagnitudePu - truth.MagnitudePu);
        _inside.Add(error <= BandSigmas * estimate.SigmaPu ? 1 : 0);
        if (countsInRmse)
        {
            _magnitudeSquares.Add(error * error);
            _sigma.Add(estimate.SigmaPu);
            _angleErrors.Add(estimate.AngleDeg - truth.AngleDeg);
            LargestErrorPu = Math.Max(LargestErrorPu, error);
        }
    }

    private void AddAngles()
    {
        var relative = _angleErrors.ConvertAll(error => Math.IEEERemainder(error - _angleErrors[0], 360));
        var common = relative.Sum() / Math.Max(1, relative.Count);
        foreach (var error in relative)
        {
            _angleSquares.Add((error - common) * (error - common));
        }
    }

    private struct Mean
    {
        private double _sum;
        private long _count;

        public readonly double? Value => _count > 0 ? _sum / _count : null;

        public readonly double? Root => _count > 0 ? Math.Sqrt(_sum / _count) : null;

        public void Add(double value) => (_sum, _count) = (_sum + value, _count + 1);
    }
}
