using System.Globalization;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Screening;

/// <summary>Follows each fast sensor from window to window: names it, sets it aside, watches it, and takes it back.</summary>
internal sealed class SensorHealth(Feeder feeder)
{
    private const int StrikesToBlame = 5;
    private const int AgreementsToReturn = 5;

    // A sensor that agrees this long is taken back even if the estimate is too unsure to prove that its fault is gone.
    private const int AgreementsToForgive = 150;
    private const double AgreementSigmas = 3;

    // When this many of the sensors disagree, it is more likely the estimate that is wrong.
    private const double OverwhelmingFraction = 0.4;
    private const int FewestOverwhelmingBuses = 2;

    private readonly Record[] _records = new Record[feeder.Sensors.Length];
    private readonly FreezeDetector _freezes = new(feeder);

    private enum Standing
    {
        Trusted,
        Bad,
        ClockSlipped,
        Stuck,
    }

    /// <summary>Whether, in the last window, so many sensors disagreed that none was blamed.</summary>
    public bool IsOverwhelmed { get; private set; }

    /// <summary>The sensors whose sound-looking readings the last window did without.</summary>
    public int SetAsideCount { get; private set; }

    /// <summary>Marks a row with what is known against its sensor.</summary>
    public void Admit(Row row, List<GridEvent> events)
    {
        ref var record = ref _records[row.Sensor];
        var freeze = row.Observation.IsUsable ? _freezes.Check(row.Observation) : Freeze.None;
        if (freeze == Freeze.Certain && record.Standing != Standing.Stuck)
        {
            record = new Record { Standing = Standing.Stuck };
            events.Add(Event(EventKind.SensorStuck, row, $"has stayed at {InUnit(row, row.Observation.Value)}"));
        }

        record.IsFrozen = freeze != Freeze.None;
        row.Strikes = record.Strikes;
        row.IsWithheld |= record.IsFrozen || record.Standing != Standing.Trusted;
    }

    /// <summary>Learns from the verdicts and residuals of the analysis.</summary>
    public void Review(List<Row> rows, List<GridEvent> events)
    {
        var judged = rows.Where(row => row.Recalled is null && row.Observation.IsUsable && !_records[row.Sensor].IsFrozen).ToList();
        var dissenters = judged.Where(row => !row.IsUsed && Math.Abs(row.Normalized) > AgreementSigmas).ToList();
        SetAsideCount = judged.Count(row => !row.IsUsed && !row.IsDead);
        IsOverwhelmed = dissenters.Count > OverwhelmingFraction * judged.Count
            && dissenters.DistinctBy(row => feeder.Sites[row.Sensor].Bus).Count() >= FewestOverwhelmingBuses;
        foreach (var row in judged.Where(row => !row.IsDead))
        {
            if (_records[row.Sensor].Standing == Standing.Trusted)
            {
                Watch(row, events);
            }
            else
            {
                CountAgreement(row);
            }
        }

        foreach (var row in judged.Where(row => HasRecovered(row, judged)).ToList())
        {
            _records[row.Sensor] = default;
            events.Add(Event(EventKind.SensorRecovered, row, "agrees with the other sensors again"));
        }
    }

    /// <summary>Gives every sensor that the estimate had blamed a fresh start.</summary>
    public void Pardon(List<GridEvent> events)
    {
        for (var sensor = 0; sensor < _records.Length; sensor++)
        {
            if (_records[sensor].Standing is Standing.Bad or Standing.ClockSlipped)
            {
                events.Add(new GridEvent(EventKind.SensorRecovered, feeder.Sensors[sensor].Id, "is trusted again after the filter's reset"));
            }

            _records[sensor] = _records[sensor].Standing == Standing.Stuck ? _records[sensor] : default;
        }
    }

    public void Save(BinaryWriter writer)
    {
        foreach (var record in _records)
        {
            writer.Write((byte)record.Standing);
            writer.Write(record.Strikes);
            writer.Write(record.Agreements);
            writer.Write(record.Fault);
        }

        _freezes.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        foreach (ref var record in _records.AsSpan())
        {
            record = new Record { Standing = (Standing)reader.ReadByte(), Strikes = reader.ReadInt32(), Agreements = reader.ReadInt32(), Fault = reader.ReadDouble() };
        }

        _freezes.Restore(reader);
    }

    private void Watch(Row row, List<GridEvent> events)
    {
        ref var record = ref _records[row.Sensor];
        record.Strikes = Math.Clamp(record.Strikes + (row.Verdict == Verdict.Accepted ? -2 : 1), 0, StrikesToBlame);
        if (record.Strikes < StrikesToBlame || IsOverwhelmed)
        {
            return;
        }

        var isClock = row.Verdict == Verdict.ClockSlipped;
        record = new Record { Standing = isClock ? Standing.ClockSlipped : Standing.Bad, Fault = Miss(row) };
        events.Add(Event(EventKind.SensorBad, row, isClock
            ? $"is turned by {InUnit(row, Miss(row))} with the other angles of its PMU: check its clock"
            : FaultDescription.Of(feeder.Sensors[row.Sensor], row.Observation.Value, row.Predicted)));
    }

    private void CountAgreement(Row row)
    {
        ref var record = ref _records[row.Sensor];
        var agrees = Math.Abs(row.Normalized) < AgreementSigmas;
        var isFaultGone = record.Standing == Standing.Stuck || Math.Abs(Miss(row)) < Math.Abs(record.Fault) / 2;
        record.Agreements = !agrees ? 0 : record.Agreements + (isFaultGone ? AgreementsToForgive / AgreementsToReturn : 1);
    }

    /// <summary>The angles of a slipped PMU come back together, on the word of its voltages, which are known best.</summary>
    private bool HasRecovered(Row row, List<Row> judged)
    {
        var record = _records[row.Sensor];
        if (record.Standing != Standing.ClockSlipped)
        {
            return record.Agreements >= AgreementsToForgive;
        }

        var fellows = judged.Where(other => _records[other.Sensor].Standing == Standing.ClockSlipped && Instruments.AreOne(feeder, other.Sensor, row.Sensor)).ToList();
        var voltages = fellows.Where(other => feeder.Sensors[other.Sensor].Quantity == Quantity.VoltageAngle).ToList();
        return (voltages.Count > 0 ? voltages : fellows).All(other => _records[other.Sensor].Agreements >= AgreementsToForgive);
    }

    private double Miss(Row row) => feeder.Sensors[row.Sensor].IsAngle ? Angles.Wrap(row.Observation.Value - row.Predicted) : row.Observation.Value - row.Predicted;

    private string InUnit(Row row, double value) =>
        string.Create(CultureInfo.InvariantCulture, $"{value / feeder.Sensors[row.Sensor].SiPerUnit:G5} {feeder.Sensors[row.Sensor].Unit}");

    private GridEvent Event(string kind, Row row, string detail) => new(kind, feeder.Sensors[row.Sensor].Id, detail);

    private struct Record
    {
        public Standing Standing;
        public bool IsFrozen;
        public int Strikes;
        public int Agreements;

        /// <summary>By how much it missed when it was blamed.</summary>
        public double Fault;
    }
}
