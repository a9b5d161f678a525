using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace DistSE.Formats.Tables;

/// <summary>The rows of one sheet of an <c>.xlsx</c> workbook, with numbers and dates spelled as in a clean text file.</summary>
internal sealed class SheetRows : RowReader
{
    private readonly string _path;
    private readonly IExcelDataReader _reader;
    private string[] _cells = [];
    private int _line;

    static SheetRows() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public SheetRows(string path, int sheet)
    {
        _path = path;
        _reader = Guarded(path, () => ExcelReaderFactory.CreateOpenXmlReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)));
        for (var skipped = 0; skipped < sheet; skipped++)
        {
            Guarded(path, _reader.NextResult);
        }

        // One cell in a far corner makes a sheet of any size.
        if ((long)_reader.RowCount * Math.Max(_reader.FieldCount, 1) > TableLimits.SheetCells)
        {
            var name = UserText.Quote(_reader.Name);
            _reader.Dispose();
            throw new InputException($"the sheet {name} spans more than the limit of {TableLimits.SheetCells} cells; save it as CSV", new Place(path));
        }
    }

    public override int Line => _line;

    public override int Count => _cells.Length;

    /// <summary>Refuses a workbook that unpacks to too much, and counts the sheets in which to look for a header.</summary>
    public static int CountSheets(string path)
    {
        var unpackedBytes = Guarded(path, () =>
        {
            using var archive = ZipFile.OpenRead(path);
            return archive.Entries.Sum(entry => entry.Length);
        });
        var allowedBytes = Math.Clamp(new FileInfo(path).Length * TableLimits.PackingRatio, TableLimits.AlwaysUnpackedBytes, TableLimits.WorkbookBytes);
        if (unpackedBytes > allowedBytes)
        {
            throw new InputException($"unpacks to more than the limit of {allowedBytes >> 20} MB; save it as CSV", new Place(path));
        }

        using var rows = new SheetRows(path, 0);
        return Math.Min(rows._reader.ResultsCount, TableLimits.SheetsSearched);
    }

    public override void Dispose() => _reader.Dispose();

    protected override bool Advance() => Guarded(_path, () =>
    {
        if (!_reader.Read())
        {
            return false;
        }

        _line++;
        _cells = [.. Enumerable.Range(0, _reader.FieldCount).Select(Spell)];
        return true;
    });

    protected override ReadOnlySpan<char> Cell(int column) => _cells[column];

    private string Spell(int column) => _reader.GetValue(column) switch
    {
        // A time of day alone is stored as a moment of the calendar's first day.
        DateTime { Year: < 1901 } time => time.ToString("HH:mm:ss.fff", CultureInfo.InvariantCulture),
        DateTime { TimeOfDay.Ticks: 0 } date => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
        DateTime time => time.ToString("yyyy-MM-dd'T'HH:mm:ss.fff", CultureInfo.InvariantCulture),
        double share when _reader.GetNumberFormatString(column)?.EndsWith('%') == true => string.Create(CultureInfo.InvariantCulture, $"{share * 100:G15}%"),
        var other => Convert.ToString(other, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>The library reports a damaged workbook by exceptions of many kinds.</summary>
    private static T Guarded<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception exception) when (exception is not InputException)
        {
            throw new InputException($"is not a readable .xlsx workbook: {exception.Message}", new Place(path));
        }
    }
}
