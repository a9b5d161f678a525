using DistSE.Formats;
using DistSE.Formats.Tables;
using DistSE.Stream.Pipeline;
using DistSE.Stream.Results;

namespace DistSE.Stream.Files;

/// <summary>Writes one feeder's results as a folder of CSV files, replacing those that are there.</summary>
internal sealed class CsvResultSink : ResultRowWriter, IDisposable
{
    private readonly Dictionary<ResultTable, CsvWriter> _files = [];
    private readonly string _folder;
    private readonly long _everyUs;
    private CsvWriter _file;
    private (long Us, string Text) _time = (0, UnixTime.Format(0));

    /// <param name="everyUs">The state is written only at multiples of this; 0 writes every window.</param>
    public CsvResultSink(string folder, long everyUs = 0)
    {
        (_folder, _everyUs) = (folder, everyUs);
        _file = Open(ResultTables.Windows);
        foreach (var table in ResultTables.All)
        {
            if (table.IsOptional)
            {
                // One left by an earlier run would pass for this run's.
                File.Delete(PathOf(folder, table));
            }
            else
            {
                Open(table);
            }
        }
    }

    /// <summary>Refuses a folder in which a result would replace one of the inputs, such as a recording named loads.csv.</summary>
    public static void RequireApart(string folder, IEnumerable<string> inputs)
    {
        if (inputs.FirstOrDefault(input => ResultTables.All.Any(table => FilePaths.AreSame(input, PathOf(folder, table)))) is { } input)
        {
            throw new InputException("would be overwritten by the results; choose another --out", new Place(input));
        }
    }

    public void Write(WindowResult result) => ResultTables.Write(result, _everyUs, this);

    /// <summary>Makes all rows so far visible to other programs.</summary>
    public void Flush()
    {
        foreach (var file in _files.Values)
        {
            file.Flush();
        }
    }

    public void Dispose()
    {
        foreach (var file in _files.Values)
        {
            file.Dispose();
        }
    }

    protected override void BeginRow(ResultTable table, long timeUs)
    {
        if (timeUs != _time.Us)
        {
            _time = (timeUs, UnixTime.Format(timeUs));
        }

        _file = Open(table);
        _file.Text(_time.Text);
    }

    protected override void WriteText(ResultColumn column, string text) => _file.Text(text);

    protected override void WriteNumber(ResultColumn column, double value) => _file.Number(value, column.Decimals);

    protected override void WriteEmpty(ResultColumn column) => _file.Number(null);

    protected override void EndRow() => _file.EndRow();

    private static string PathOf(string folder, ResultTable table) => Path.Combine(folder, $"{table.Name}.csv");

    private CsvWriter Open(ResultTable table)
    {
        if (!_files.TryGetValue(table, out var file))
        {
            _files[table] = file = CsvWriter.Create(PathOf(_folder, table));
            file.Row(table.Columns.Select(column => column.Name).Prepend("time"));
        }

        return file;
    }
}
