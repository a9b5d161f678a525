using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace DistSE.Formats.Tables;

/// <summary>A plain or gzipped text file that has been read through once, to settle its encoding and hold it to the limits.</summary>
internal sealed class TextFile
{
    private const int BufferSize = 1 << 15;
    private static readonly Encoding StrictUtf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);
    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private readonly string _path;
    private readonly bool _isGzip;
    private readonly Encoding _encoding;

    public TextFile(string path, bool isGzip, long mostBytes)
    {
        (_path, _isGzip) = (path, isGzip);
        try
        {
            _encoding = EncodingFromStart();
            try
            {
                Scan(mostBytes);
            }
            catch (DecoderFallbackException)
            {
                _encoding = Windows1252;
                Scan(mostBytes);
            }
        }
        catch (InvalidDataException)
        {
            throw new InputException("the gzip data is damaged or cut short", new Place(path));
        }
    }

    /// <summary>Where no cell is quoted, a quotation mark is an ordinary character, as in <c>6" duct</c>.</summary>
    public bool HasQuotedCells { get; private set; }

    public StreamReader Open() => new(OpenBytes(), _encoding, detectEncodingFromByteOrderMarks: true, BufferSize);

    private System.IO.Stream OpenBytes()
    {
        var file = new FileStream(_path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, BufferSize);
        return _isGzip ? new GZipStream(file, CompressionMode.Decompress) : file;
    }

    /// <summary>UTF-16 without a byte-order mark shows in the zero bytes of its first letters.</summary>
    private Encoding EncodingFromStart()
    {
        using var bytes = OpenBytes();
        Span<byte> start = stackalloc byte[4];
        return start[..bytes.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)] switch
        {
            [not 0, 0, not 0, 0] => Encoding.Unicode,
            [0, not 0, 0, not 0] => Encoding.BigEndianUnicode,
            _ => StrictUtf8,
        };
    }

    private void Scan(long mostBytes)
    {
        var fileBytes = new FileInfo(_path).Length;
        var allowed = Math.Min(mostBytes, Math.Max(TableLimits.AlwaysUnpackedBytes, fileBytes * TableLimits.PackingRatio));
        var buffer = ArrayPool<char>.Shared.Rent(BufferSize);
        var scanner = new TextScanner(_path);
        using var reader = Open();
        long characters = 0;
        for (int read; (read = reader.Read(buffer)) > 0;)
        {
            characters += read;
            if (Math.Max(characters, fileBytes) > allowed)
            {
                throw new InputException($"{(_isGzip ? "unpacks to more" : "is larger")} than the limit of {allowed >> 20} MB", new Place(_path));
            }

            scanner.Scan(buffer.AsSpan(0, read));
        }

        ArrayPool<char>.Shared.Return(buffer);
        if (_isGzip && StatedLength() > 4 * characters + 4)
        {
            throw new InputException("the gzip data is cut short", new Place(_path));
        }

        HasQuotedCells = scanner.Finish();
    }

    /// <summary>The framework reads a cut gzip file without complaint; its last four bytes are then no plausible length.</summary>
    private uint StatedLength()
    {
        using var file = File.OpenHandle(_path, share: FileShare.ReadWrite);
        Span<byte> trailer = stackalloc byte[4];
        RandomAccess.Read(file, trailer, Math.Max(0, RandomAccess.GetLength(file) - trailer.Length));
        return BinaryPrimitives.ReadUInt32LittleEndian(trailer);
    }
}
