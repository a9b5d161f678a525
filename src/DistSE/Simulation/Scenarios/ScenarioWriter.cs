using System.Globalization;
using DistSE.Formats.Tables;
using DistSE.Metering;

namespace DistSE.Simulation;

/// <summary>Runs a simulation into a scenario folder: recordings, sensors, truth and limits.</summary>
internal sealed class ScenarioWriter : IDisposable
{
    private const int VoltageDecimals = 7;
    private const int AngleDecimals = 5;
    private const int CurrentDecimals = 4;

    private readonly ScenarioFolder _folder;
    private readonly Simulator _simulator;
    private readonly FrameReader _frames;
    private readonly Dictionary<string, Sensor> _sensorById;
    private readonly Dictionary<MeterClass, RecordingWriter> _recordings = [];
    private readonly CsvWriter _magnitudes;
    private readonly CsvWriter _angles;
    private readonly CsvWriter _currents;

    public ScenarioWriter(ScenarioFolder folder, Simulator simulator)
    {
        (_folder, _simulator) = (folder, simulator);
        _frames = new FrameReader(simulator.Feeder.Network);
        _sensorById = simulator.Feeder.Sensors.SelectMany(MeterTotals.Parts).ToDictionary(sensor => sensor.Id);
        _magnitudes = Table(folder.Magnitudes, _frames.Columns.Voltages);
        _angles = Table(folder.Angles, _frames.Columns.Voltages);
        _currents = Table(folder.Currents, _frames.Columns.Currents);

        // An earlier run may have had a class of meters that this one lacks.
        Array.ForEach(folder.Recordings, File.Delete);
    }

    public long ReadingCount { get; private set; }

    /// <summary>Simulates one more second.</summary>
    /// <param name="truthEveryUs">The truth is kept at multiples of this.</param>
    public void Step(long truthEveryUs)
    {
        _simulator.Step().ForEach(Record);
        if (_simulator.NowUs % truthEveryUs == 0)
        {
            var frame = _frames.Read(_simulator.Truth);
            Row(_magnitudes, frame.Voltages.Select(voltage => voltage!.Value.MagnitudePu), VoltageDecimals);
            Row(_angles, frame.Voltages.Select(voltage => voltage!.Value.AngleDeg), AngleDecimals);
            Row(_currents, frame.CurrentAmps.Select(amps => amps!.Value), CurrentDecimals);
        }
    }

    /// <summary>Writes the last readings, what was planted, and the limits.</summary>
    public void Finish()
    {
        _simulator.Drain().ForEach(Record);
        var endUs = _simulator.NowUs;
        using var events = CsvWriter.Create(_folder.Events);
        events.Row(TruthFiles.EventColumns);
        foreach (var planted in _simulator.Planted.Where(planted => planted.FromUs <= endUs))
        {
            // What the run ends too soon for is not due. A subject is the start of a name, so it can stop at a space.
            var kinds = planted.DeadlineUs <= endUs ? string.Join(' ', planted.Kinds) : "";
            var subjects = string.Join(' ', planted.Subjects.Select(subject => subject.Split(' ')[0]).Distinct());
            long[] times = [planted.FromUs, planted.DeadlineUs, Math.Min(planted.UntilUs, endUs + Scorer.SettlingUs)];
            events.Row([.. times.Select(UnixTime.Format), kinds, subjects, planted.What]);
        }

        File.WriteAllText(_folder.Limits, """{"inside_95": [0.8, 1], "events_missed": [0, 0], "false_alarms": [0, 3]}""" + "\n");
    }

    public void Dispose()
    {
        foreach (var file in (IDisposable[])[_magnitudes, _angles, _currents, .. _recordings.Values])
        {
            file.Dispose();
        }
    }

    private static CsvWriter Table(string path, string[] columns)
    {
        var table = CsvWriter.Create(path);
        table.Row(["time", .. columns]);
        return table;
    }

    /// <summary>No meter has more digits, and they would double the files. A register needs more, since its advances count.</summary>
    private RawReading Rounded(RawReading reading)
    {
        var digits = _sensorById[reading.Sensor].Channels is [{ IsCumulative: true }] ? "G12" : "G8";
        return reading with { Value = double.Parse(reading.Value.ToString(digits, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) };
    }

    private void Row(CsvWriter table, IEnumerable<double> values, int decimals)
    {
        table.Text(UnixTime.Format(_simulator.NowUs));
        foreach (var value in values)
        {
            table.Number(value, decimals);
        }

        table.EndRow();
    }

    private void Record(ReadingBatch batch)
    {
        var meterClass = _sensorById[batch.Readings[0].Sensor].Class;
        if (!_recordings.TryGetValue(meterClass, out var recording))
        {
            _recordings[meterClass] = recording = new RecordingWriter(_folder.Recording(meterClass));
        }

        recording.Write(batch with { Readings = Array.ConvertAll(batch.Readings, Rounded) });
        ReadingCount += batch.Readings.Length;
    }
}
