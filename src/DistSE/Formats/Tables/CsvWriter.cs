using System.Buffers;
using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace DistSE.Formats.Tables;

/// <summary>Writes UTF-8 CSV without allocating. No text that it writes is taken for a formula by a spreadsheet.</summary>
internal sealed class CsvWriter(System.IO.Stream output) : IDisposable
{
    private const string FormulaStarts = "=+-@\t\r";
    private const int LongestNumber = 32;
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    private byte[] _buffer = new byte[1 << 16];
    private int _length;
    private bool _isInRow;

    /// <summary>Creates a file with its folder, gzipped where its name ends in <c>.gz</c>.</summary>
    public static CsvWriter Create(string path)
    {
        if (Path.GetExtension(path).ToLowerInvariant() is ".xlsx" or ".xls")
        {
            throw new InputException("would hold CSV text, which a spreadsheet does not open under this name; end it in .csv", new Place(path));
        }

        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
            return new CsvWriter(path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? new GZipStream(file, CompressionLevel.Optimal) : file);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"cannot be written: {exception.Message}", new Place(path));
        }
    }

    /// <summary>Undoes the apostrophe that <see cref="Text"/> puts before a would-be formula.</summary>
    public static ReadOnlySpan<char> Unguard(ReadOnlySpan<char> cell) => cell is ['\'', .. var rest] && LooksLikeFormula(rest) ? rest : cell;

    public void Row(IEnumerable<string> cells)
    {
        foreach (var cell in cells)
        {
            Text(cell);
        }

        EndRow();
    }

    public void Text(ReadOnlySpan<char> text)
    {
        if (LooksLikeFormula(text))
        {
            text = string.Concat("'", text);
        }

        if (text.ContainsAny(NeedQuotes))
        {
            text = $"\"{text.ToString().Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        }

        var cell = StartCell(Encoding.UTF8.GetMaxByteCount(text.Length));
        _length += Encoding.UTF8.GetBytes(text, cell);
    }

    /// <summary>The shortest text that reads back as the same number; empty for null or anything not finite.</summary>
    public void Number(double? value)
    {
        var cell = StartCell(LongestNumber);
        if (value is { } number && double.IsFinite(number) && number.TryFormat(cell, out var written, default, CultureInfo.InvariantCulture))
        {
            _length += written;
        }
    }

    /// <summary>A number rounded to so many decimals, without trailing zeros. Several times faster than the shortest form.</summary>
    public void Number(double value, int decimals)
    {
        if (Decimals.Units(value, decimals) is not { } units)
        {
            Number(value);
            return;
        }

        var cell = StartCell(LongestNumber);
        var digits = (ulong)Math.Abs(units);
        for (; decimals > 0 && digits % 10 == 0; decimals--)
        {
            digits /= 10;
        }

        var start = LongestNumber;
        for (var place = 0; digits > 0 || place <= decimals; place++, digits /= 10)
        {
            if (place == decimals && place > 0)
            {
                cell[--start] = (byte)'.';
            }

            cell[--start] = (byte)('0' + digits % 10);
        }

        if (units < 0)
        {
            cell[--start] = (byte)'-';
        }

        cell[start..LongestNumber].CopyTo(cell);
        _length += LongestNumber - start;
    }

    public void EndRow()
    {
        Reserve(1);
        _buffer[_length++] = (byte)'\n';
        _isInRow = false;
    }

    public void Flush()
    {
        Drain();
        output.Flush();
    }

    public void Dispose()
    {
        using (output)
        {
            Drain();
        }
    }

    private static bool LooksLikeFormula(ReadOnlySpan<char> text) =>
        text.TrimStart(" '") is [var first, ..] && FormulaStarts.Contains(first, StringComparison.Ordinal);

    private Span<byte> StartCell(int mostBytes)
    {
        Reserve(mostBytes + 1);
        if (_isInRow)
        {
            _buffer[_length++] = (byte)',';
        }

        _isInRow = true;
        return _buffer.AsSpan(_length);
    }

    private void Reserve(int bytes)
    {
        if (_length + bytes > _buffer.Length)
        {
            Drain();
            Array.Resize(ref _buffer, Math.Max(_buffer.Length, bytes));
        }
    }

    private void Drain()
    {
        var length = _length;
        _length = 0;
        output.Write(_buffer, 0, length);
    }
}
