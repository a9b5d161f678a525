using Avro.File;
using DistSE.Metering;

namespace DistSE.Stream.Avro;

/// <summary>Writes a recording as a deflated Avro container file.</summary>
internal sealed class AvroRecordingWriter(string path) : IDisposable
{
    private readonly IFileWriter<SentBatch> _file =
        DataFileWriter<SentBatch>.OpenWriter(ReadingSchema.Current, Create(path), Codec.CreateCodec(Codec.Type.Deflate));

    public void Write(ReadingBatch batch) => _file.Append(new SentBatch(batch.Readings, batch.ReceivedUs));

    public void Dispose() => _file.Dispose();

    private static FileStream Create(string path)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            return File.Create(path);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"cannot be written: {exception.Message}", new Place(path));
        }
    }
}
