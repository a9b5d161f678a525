using System.Security.Cryptography;
using DistSE.Stream.Pipeline;

namespace DistSE.Stream.Checkpoints;

/// <summary>Where in Kafka a feeder's offsets count.</summary>
internal readonly record struct KafkaHome(string Prefix, int Partition, int PartitionCount);

/// <summary>A feeder's whole state, with the offsets from which reading goes on.</summary>
/// <param name="TopicIds">For PMU, SCADA and AMI; empty where the brokers gave none.</param>
/// <param name="Offsets">The first that the state has not seen, in those topics.</param>
/// <param name="Fingerprint">Of the model, the sensors table and the options.</param>
/// <param name="UntoldReset">The detail of a <c>filter_reset</c> event that waits for the next window; empty if there is none.</param>
/// <param name="State">What the pipeline saved: the clock, the open windows, the filter and its random streams.</param>
internal sealed record Checkpoint(KafkaHome Home, Guid[] TopicIds, long[] Offsets, string Fingerprint, string UntoldReset, ArraySegment<byte> State)
{
    /// <summary>Covers <see cref="State"/> too: raise it when any <c>Save</c> method changes, and go on reading the earlier layout.</summary>
    public const int Version = 1;

    private const int TopicCount = 3;
    private const int TopicIdBytes = 16;

    private static ReadOnlySpan<byte> Magic => "DISTSECP"u8;

    /// <exception cref="InvalidDataException">The bytes are torn, corrupt or of a later release.</exception>
    public static Checkpoint FromBytes(byte[] bytes)
    {
        var length = bytes.Length - SHA256.HashSizeInBytes;
        if (length < Magic.Length + sizeof(int) || !bytes.AsSpan().StartsWith(Magic) || !bytes.AsSpan().EndsWith(SHA256.HashData(bytes.AsSpan(0, length))))
        {
            throw new InvalidDataException("it is torn or corrupt");
        }

        using var reader = new BinaryReader(new MemoryStream(bytes, Magic.Length, length - Magic.Length));
        if (reader.ReadInt32() is not Version and var version)
        {
            throw new InvalidDataException($"it has version {version}, and this release reads version {Version}");
        }

        var home = new KafkaHome(reader.ReadString(), reader.ReadInt32(), reader.ReadInt32());
        Guid[] topicIds = [.. Enumerable.Range(0, TopicCount).Select(_ => new Guid(reader.ReadBytes(TopicIdBytes)))];
        long[] offsets = [.. Enumerable.Range(0, TopicCount).Select(_ => reader.ReadInt64())];
        var (fingerprint, untoldReset) = (reader.ReadString(), reader.ReadString());
        var state = new ArraySegment<byte>(bytes)[(Magic.Length + (int)reader.BaseStream.Position)..length];
        return new Checkpoint(home, topicIds, offsets, fingerprint, untoldReset, state);
    }

    /// <summary>Gives a pipeline this state.</summary>
    /// <exception cref="InvalidDataException">It has another layout. That may show as any other exception too.</exception>
    public void RestoreInto(FeederPipeline pipeline)
    {
        using var reader = new BinaryReader(new MemoryStream(State.Array!, State.Offset, State.Count));
        pipeline.Restore(reader);
        if (reader.BaseStream.Position < State.Count)
        {
            throw new InvalidDataException("bytes are left over");
        }
    }

    public void WriteTo(System.IO.Stream file)
    {
        using var header = new MemoryStream();
        using var writer = new BinaryWriter(header);
        writer.Write(Magic);
        writer.Write(Version);
        writer.Write(Home.Prefix);
        writer.Write(Home.Partition);
        writer.Write(Home.PartitionCount);
        Array.ForEach(TopicIds, id => writer.Write(id.ToByteArray()));
        Array.ForEach(Offsets, writer.Write);
        writer.Write(Fingerprint);
        writer.Write(UntoldReset);

        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var part in (ArraySegment<byte>[])[header.ToArray(), State])
        {
            hash.AppendData(part);
            file.Write(part);
        }

        file.Write(hash.GetHashAndReset());
    }
}
