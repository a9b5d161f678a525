using System.Text;
using DistSE.Metering;
using DistSE.Stream.C37118;

namespace DistSE.Stream.Tests.C37118;

/// <summary>Spells frames field by field, as the standard's tables do.</summary>
internal static class Wire
{
    public const int StreamId = 7;
    public const uint Second = 1_781_517_600;

    /// <summary>Big-endian bytes of numbers, each as wide as its type, and of byte arrays.</summary>
    public static byte[] Fields(params object[] fields) =>
    [
        .. fields.SelectMany(field => field switch
        {
            byte[] bytes => bytes,
            short number => Enumerable.Reverse(BitConverter.GetBytes(number)),
            ushort number => Enumerable.Reverse(BitConverter.GetBytes(number)),
            int number => Enumerable.Reverse(BitConverter.GetBytes(number)),
            float number => Enumerable.Reverse(BitConverter.GetBytes(number)),
            _ => throw new ArgumentException($"No wire form for {field}."),
        }),
    ];

    public static byte[] Padded(string name) => Encoding.ASCII.GetBytes(name.PadRight(16));

    public static byte[] Counted(string name) => [(byte)Encoding.UTF8.GetByteCount(name), .. Encoding.UTF8.GetBytes(name)];

    public static byte[] Framed(FrameType type, byte[] body, int fraction = 0, byte timeFlags = 0) =>
        new Frame(type, StreamId, Second, timeFlags, fraction, body).ToBytes();

    /// <summary>A CFG-2 frame of one 60 Hz station, whose voltage phasors count in steps of <paramref name="scale"/> times 10 µV.</summary>
    public static byte[] Configuration2(DataFormat format, int scale = 100_000, params string[] names)
    {
        names = names.Length > 0 ? names : ["VA"];
        var channels = Fields([.. names.Select(Padded), .. names.Select(_ => (object)scale)]);
        var station = Fields(Padded("Sub 1"), (ushort)1, (ushort)format, (ushort)names.Length, (ushort)0, (ushort)0, channels, (ushort)0, (ushort)0);
        return Framed(FrameType.Configuration2, Fields(1_000_000, (ushort)1, station, (short)30));
    }

    /// <summary>The body of a CFG-3 frame, after its fragment number: a polar current on phase b, and an analog value.</summary>
    public static byte[] Configuration3Body(DataFormat format = DataFormat.Polar, float scale = 0.25f) => Fields(
        1000, (ushort)1, Counted("Umspannwerk Süd"), (ushort)1, new byte[16], (ushort)format, (ushort)1, (ushort)1, (ushort)0,
        Counted("feeder current, long name"), Counted("tap"),
        0x0000_0D00, scale, 0.5f, 2f, -16f,
        48.1f, 11.6f, 520f, "P"u8.ToArray(), 40_000, 20_000, (ushort)1, (ushort)0, (short)-5);

    /// <summary>A data frame for one integer polar phasor.</summary>
    public static byte[] Data(ushort magnitude = 7200, ushort stat = 0, int fraction = 0, byte timeFlags = 0) =>
        Framed(FrameType.Data, Fields(stat, magnitude, (short)5236, (short)0, (short)0), fraction, timeFlags);

    public static List<RawReading> Decode(params IEnumerable<byte[]> pieces) => Decode(new StreamDecoder(), pieces);

    public static List<RawReading> Decode(StreamDecoder decoder, params IEnumerable<byte[]> pieces)
    {
        var readings = new List<RawReading>();
        decoder.Decoded += batch => readings.AddRange(batch.Readings);
        foreach (var piece in pieces)
        {
            decoder.Push(piece);
        }

        return readings;
    }

    public static IEnumerable<RawReading> Magnitudes(this IEnumerable<RawReading> readings) =>
        readings.Where(reading => reading.Sensor.EndsWith(".mag", StringComparison.Ordinal));
}
