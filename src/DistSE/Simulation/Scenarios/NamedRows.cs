using System.Globalization;
using DistSE.Formats.Tables;

namespace DistSE.Simulation;

/// <summary>One pass over a table of truth or results, whose cells are asked for by the column's name.</summary>
internal sealed class NamedRows : IDisposable
{
    private readonly TableFile _file;
    private readonly RowReader _rows;
    private readonly Dictionary<string, int> _columns;

    public NamedRows(string path, params string[] required)
    {
        _file = TableFile.Open(path, TableLimits.RecordingBytes, (header, _) => required.All(header.Names.Contains) ? 1 : 0, string.Join(", ", required));
        _columns = required.ToDictionary(name => name, name => Array.IndexOf(_file.Header.Names, name));
        _rows = _file.ReadRows();
    }

    public string[] Names => _file.Header.Names;

    public Place Place => new(_file.Path, _rows.Line);

    public bool Next() => _rows.Next();

    public string Text(string column) => CsvWriter.Unguard(_rows[_columns[column]]).ToString();

    public long TimeUs(string column) => TimeStamp.TryParseUtc(_rows[_columns[column]], out var timeUs) ? timeUs : throw Refuse(_columns[column], "a time");

    /// <param name="whenEmpty">Null where the cell must hold a number.</param>
    public double Number(string column, double? whenEmpty = null) => _rows[_columns[column]].IsEmpty && whenEmpty is { } value ? value : Number(_columns[column]);

    public double Number(int column) =>
        double.TryParse(_rows[column], NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : throw Refuse(column, "a number");

    public void Dispose() => _rows.Dispose();

    private InputException Refuse(int column, string expected) => new($"{UserText.Quote(_rows[column])} is not {expected}", Place, Names[column]);
}
