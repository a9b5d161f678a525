using System.Globalization;
using System.Text.RegularExpressions;

namespace DistSE.Formats.Tables;

/// <summary>How well a row would do as the header, given the row after it: 0 not at all, and more is better.</summary>
internal delegate int HeaderRating(Header header, string[]? nextRow);

/// <summary>A table in whatever form it was saved, with its delimiter or sheet and its header found. It can be read many times.</summary>
internal sealed partial class TableFile
{
    private const string Delimiters = ",;\t|";

    private readonly Func<RowReader> _open;

    private TableFile(string path, Func<RowReader> open, char? delimiter, Header header) =>
        (Path, _open, Delimiter, Header) = (path, open, delimiter, header);

    public string Path { get; }

    /// <summary>Null for a workbook.</summary>
    public char? Delimiter { get; }

    public Header Header { get; }

    /// <param name="expected">The columns to name where no header is found.</param>
    public static TableFile Open(string path, long mostBytes, HeaderRating rate, string expected)
    {
        var (best, bestRating) = ((TableFile?)null, 0);
        foreach (var (open, delimiter) in Readings(path, mostBytes))
        {
            foreach (var (header, rating) in RateFirstRows(open, rate, path))
            {
                if (rating > bestRating)
                {
                    (best, bestRating) = (new TableFile(path, open, delimiter, header), rating);
                }
            }
        }

        return best ?? throw new InputException($"has no header row with the columns {expected}", new Place(path, 1));
    }

    /// <summary>Refuses a path that is missing, unreadable, empty, a folder or a pipe.</summary>
    public static void RequireFile(string path) => ReadStart(path);

    /// <summary>The rows below the header.</summary>
    public RowReader ReadRows()
    {
        var rows = _open();
        while (rows.Next() && rows.Line < Header.Line)
        {
        }

        return rows;
    }

    /// <summary>Whether a row is a remark: a lone cell that starts with #.</summary>
    public static bool IsRemark(RowReader row) => row[0] is ['#', ..] && (row.IsEmptyFrom(1) || row[0] is ['#', ' ', ..]);

    /// <summary>Refuses a row with more cells than the header, whose cells cannot be in their columns.</summary>
    public void RequireFit(RowReader row)
    {
        if (!row.IsEmptyFrom(Header.Names.Length))
        {
            var hint = Delimiter == ',' ? "; a cell that holds a comma needs quotes" : "";
            throw new InputException($"the row has {row.Count} cells but the header has {Header.Names.Length}{hint}", new Place(Path, row.Line));
        }
    }

    /// <summary>Each way in which the file might be read: by sheet, or by delimiter.</summary>
    private static IEnumerable<(Func<RowReader> Open, char? Delimiter)> Readings(string path, long mostBytes)
    {
        var start = ReadStart(path);
        if (start is [0xD0, 0xCF, 0x11, 0xE0])
        {
            throw new InputException("is an old or encrypted Excel workbook; save it as .xlsx or CSV", new Place(path));
        }

        if (start is [(byte)'P', (byte)'K', 3, 4])
        {
            return Enumerable.Range(0, SheetRows.CountSheets(path)).Select(sheet => ((Func<RowReader>)(() => new SheetRows(path, sheet)), (char?)null));
        }

        var text = new TextFile(path, isGzip: start is [0x1F, 0x8B, ..], mostBytes);
        return Delimiters.Select(delimiter => ((Func<RowReader>)(() => new TextRows(text, delimiter)), (char?)delimiter));
    }

    private static byte[] ReadStart(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException(Directory.Exists(path) ? "is a folder, not a file" : FileHints.Missing(path), new Place(path));
        }

        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            var start = new byte[4];
            var length = file.CanSeek
                ? file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)
                : throw new InputException("is a pipe; the file is read more than once, so save it first", new Place(path));
            return length > 0 ? start[..length] : throw new InputException("is empty", new Place(path));
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot be read: {exception.Message}", new Place(path));
        }
    }

    private static IEnumerable<(Header Header, int Rating)> RateFirstRows(Func<RowReader> open, HeaderRating rate, string path)
    {
        using var rows = open();
        Header? candidate = null;
        for (var seen = 0; seen <= TableLimits.RowsAboveHeader && rows.Next(); seen++)
        {
            if (rows.Count > TableLimits.Columns)
            {
                throw new InputException($"the row has more than the limit of {TableLimits.Columns} columns", new Place(path, rows.Line));
            }

            var cells = rows.ToArray();
            RefuseLaterFormat(cells[0], new Place(path, rows.Line));
            if (candidate is not null)
            {
                yield return (candidate, rate(candidate, cells));
            }

            candidate = new Header(cells, rows.Line);
        }

        if (candidate is not null)
        {
            yield return (candidate, rate(candidate, null));
        }
    }

    private static void RefuseLaterFormat(string cell, Place place)
    {
        if (FormatLine().Match(cell) is { Success: true } line && int.Parse(line.Groups[1].ValueSpan, CultureInfo.InvariantCulture) > TableLimits.FormatVersion)
        {
            throw new InputException($"is in format {line.Groups[1]}, and this release reads format {TableLimits.FormatVersion}", place);
        }
    }

    [GeneratedRegex("^# format ([0-9]{1,6})$")]
    private static partial Regex FormatLine();
}
