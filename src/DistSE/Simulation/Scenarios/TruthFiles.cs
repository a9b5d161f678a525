using DistSE.Formats.Tables;

namespace DistSE.Simulation;

/// <summary>A scenario's truth, as read from its folder.</summary>
/// <param name="Frames">Those that are scored, by time.</param>
/// <param name="SettledUs">Up to here, the first minute, nothing is scored.</param>
internal sealed record TruthFiles(FrameColumns Columns, Dictionary<long, StateFrame> Frames, List<PlantedEvent> Planted, long SettledUs)
{
    public static string[] EventColumns { get; } = ["from", "deadline", "until", "kinds", "subjects", "what"];

    public static TruthFiles Read(ScenarioFolder folder)
    {
        if (!File.Exists(folder.Magnitudes))
        {
            throw new InputException("holds no truth; name a folder that simulate has written", new Place(folder.Root));
        }

        var (magnitudes, angles, currents) = (Table(folder.Magnitudes), Table(folder.Angles), Table(folder.Currents));
        if (!angles.Names.SequenceEqual(magnitudes.Names) || !angles.TimesUs.SequenceEqual(magnitudes.TimesUs)
            || !currents.TimesUs.SequenceEqual(magnitudes.TimesUs))
        {
            throw new InputException("its tables of magnitudes, angles and currents do not have the same times and nodes", new Place(folder.Root));
        }

        if (magnitudes.TimesUs is not [var firstUs, var secondUs, ..])
        {
            throw new InputException("holds fewer than two instants", new Place(folder.Magnitudes));
        }

        var settledUs = firstUs - (secondUs - firstUs) + Scorer.SettlingUs;
        var frames = magnitudes.TimesUs
            .Select((timeUs, row) => new StateFrame(
                timeUs,
                [.. magnitudes.Rows[row].Zip(angles.Rows[row], (magnitude, angle) => new ScoredVoltage(magnitude, angle))],
                [.. currents.Rows[row]]))
            .Where(frame => frame.TimeUs > settledUs)
            .DistinctBy(frame => frame.TimeUs)
            .ToDictionary(frame => frame.TimeUs);
        return frames.Count > 0
            ? new TruthFiles(new FrameColumns(magnitudes.Names, currents.Names), frames, File.Exists(folder.Events) ? Events(folder.Events) : [], settledUs)
            : throw new InputException("ends within its first minute, which is not scored", new Place(folder.Root));
    }

    private static (string[] Names, List<long> TimesUs, List<double[]> Rows) Table(string path)
    {
        using var table = new NamedRows(path, "time");
        int[] columns = [.. Enumerable.Range(0, table.Names.Length).Where(column => table.Names[column] != "time").DistinctBy(column => table.Names[column])];
        var (timesUs, rows) = (new List<long>(), new List<double[]>());
        while (table.Next())
        {
            timesUs.Add(table.TimeUs("time"));
            rows.Add(Array.ConvertAll(columns, table.Number));
        }

        return (Array.ConvertAll(columns, column => CsvWriter.Unguard(table.Names[column]).ToString()), timesUs, rows);
    }

    private static List<PlantedEvent> Events(string path)
    {
        using var table = new NamedRows(path, EventColumns);
        var planted = new List<PlantedEvent>();
        while (table.Next())
        {
            planted.Add(new PlantedEvent(
                table.TimeUs("from"), table.TimeUs("deadline"), table.TimeUs("until"), Words("kinds"), Words("subjects"), table.Text("what")));
        }

        return planted;

        string[] Words(string column) => table.Text(column).Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }
}
