using System.Text;
using System.Text.Unicode;

namespace DistSE.Formats;

/// <summary>Reads the text of a model's file: UTF-8, UTF-16, or else Windows-1252.</summary>
internal static class ModelText
{
    public static string Read(string path)
    {
        var bytes = ReadBytes(path);
        return bytes switch
        {
            [0xFF, 0xFE, ..] => Encoding.Unicode.GetString(bytes.AsSpan(2)),
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode.GetString(bytes.AsSpan(2)),
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8.GetString(bytes.AsSpan(3)),
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode.GetString(bytes),
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode.GetString(bytes),
            _ when bytes.AsSpan().TrimEnd((byte)0) is var content && content.Count((byte)0) > 2 + content.Length / 100 =>
                throw new InputException("is not a text file", new Place(path)),

            // Exporters leave a stray NUL here and there.
            _ => (Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!).GetString(bytes).Replace('\0', ' '),
        };
    }

    public static byte[] ReadBytes(string path)
    {
        try
        {
            using var file = File.OpenRead(path);
            var tooLarge = new InputException($"is larger than {ModelLimits.FileBytes >> 20} MB, the limit for a network file", new Place(path));
            if (file.CanSeek && file.Length > ModelLimits.FileBytes)
            {
                throw tooLarge;
            }

            // A pipe or a device does not tell its length.
            using var content = new MemoryStream(file.CanSeek ? (int)file.Length : 0);
            Span<byte> block = stackalloc byte[1 << 14];
            while (file.Read(block) is var count and > 0)
            {
                content.Write(content.Length + count <= ModelLimits.FileBytes ? block[..count] : throw tooLarge);
            }

            return content.ToArray();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = Directory.Exists(path) ? FileHints.FolderForModel(path)
                : File.Exists(path) ? $"cannot be read: {exception.Message}"
                : FileHints.Missing(path);
            throw new InputException(cause, new Place(path));
        }
    }
}
