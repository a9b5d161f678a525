using DistSE.Metering;

namespace DistSE.Formats.Tables;

/// <summary>What one row of a recording says, apart from its values.</summary>
/// <param name="Sensor">Of a long row, among <see cref="RecordingParser.Ids"/>; -1 for a wide one.</param>
/// <param name="Received">Null where the row does not say.</param>
internal readonly record struct RowHead(int Sensor, (long Us, bool IsLocal) Time, (long Us, bool IsLocal)? Received, Quality Quality);

/// <summary>Reads the cells of one recording. It learns the file's conventions from a first pass; see <see cref="RecordingSurvey"/>.</summary>
internal sealed class RecordingParser
{
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _indexOfId =
        new Dictionary<string, int>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly int[] _sensorOfColumn;

    public RecordingParser(string path, TableOptions options)
    {
        Table = TableFile.Open(path, TableLimits.RecordingBytes, RecordingColumns.Rate, "time, sensor and value, or time and one for each sensor");
        Columns = new RecordingColumns(Table.Header);
        Columns.Validate(Table);
        Numbers = new NumberReader(Table, options.DecimalMark);
        Stamps = new StampReader(path, options);
        _sensorOfColumn = new int[Table.Header.Names.Length];
        foreach (var column in Columns.IsLong ? [] : Columns.Values)
        {
            _sensorOfColumn[column] = IndexOf(Table.Header.Names[column], Table.Header.Line);
        }
    }

    public TableFile Table { get; }

    public RecordingColumns Columns { get; }

    public NumberReader Numbers { get; }

    public StampReader Stamps { get; }

    /// <summary>The sensors that the file names, each as one string however often it occurs.</summary>
    public List<string> Ids { get; } = [];

    /// <summary>Whether a row is data, rather than a remark, the header again, the units under it or a spreadsheet's sum.</summary>
    public bool IsData(RowReader row) =>
        row[Columns.Time] is [>= '0' and <= '9', ..]
        || !(TableFile.IsRemark(row) || Table.Header.IsRepeatedBy(row, Columns.Time) || HoldsUnits(row) || IsSum(row));

    public RowHead ReadHead(RowReader row)
    {
        Table.RequireFit(row);
        if (row.Count < Columns.LeastCells)
        {
            throw Refuse($"the row has {row.Count} of the header's {Table.Header.Names.Length} cells", row.Line);
        }

        var time = Stamps.Read(Columns.TimeText(row), row.Line);
        var received = row[Columns.Received];
        var quality = RecordingCells.ReadQuality(row[Columns.Quality])
            ?? throw Refuse($"the quality {UserText.Quote(row[Columns.Quality])} is not good, suspect or bad", row.Line);
        var isDated = received is [>= '0' and <= '9', ..] || !NumberReader.IsBlank(received);
        return new RowHead(Columns.IsLong ? IndexOf(row[Columns.Sensor], row.Line) : -1, time, isDated ? Stamps.Read(received, row.Line) : null, quality);
    }

    public int SensorOf(in RowHead head, int column) => Columns.IsLong ? head.Sensor : _sensorOfColumn[column];

    public bool TryReadValue(RowReader row, int column, out double value)
    {
        var cell = row[column];
        value = 0;
        return !cell.IsEmpty && (Numbers.TryRead(cell, row.Line, out value) || RecordingCells.TryReadPosition(cell, out value));
    }

    public InputException Refuse(string cause, int line, string? subject = null) => new(cause, new Place(Table.Path, line), subject);

    private bool HoldsUnits(RowReader row) =>
        row.Line == Table.Header.Line + 1 && !row.ToArray().Any(cell => cell.Any(char.IsAsciiDigit));

    /// <summary>A sensor may be called "total" too, but its rows have times.</summary>
    private bool IsSum(RowReader row) => RecordingCells.NamesSum(row[0]) && !row[Columns.Time].ContainsAnyInRange('0', '9');

    private int IndexOf(ReadOnlySpan<char> cell, int line)
    {
        var id = CsvWriter.Unguard(cell);
        if (_indexOfId.TryGetValue(id, out var index))
        {
            return index;
        }

        if (id.Length is 0 or > TableLimits.IdCharacters)
        {
            throw Refuse(id.IsEmpty ? "the row names no sensor" : $"a sensor's id is longer than the limit of {TableLimits.IdCharacters} characters", line);
        }

        if (Ids.Count == TableLimits.Sensors)
        {
            throw Refuse($"the file names more than the limit of {TableLimits.Sensors} sensors", line);
        }

        Ids.Add(id.ToString());
        return _indexOfId.Dictionary[Ids[^1]] = Ids.Count - 1;
    }
}
