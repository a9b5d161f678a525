using CsCheck;
using DistSE.Metering;
using DistSE.Stream.C37118;
using static DistSE.Stream.Tests.C37118.Wire;

namespace DistSE.Stream.Tests.C37118;

public sealed class StreamDecoderTests
{
    private static readonly byte[] Polar = Configuration2(DataFormat.Polar);

    [Fact]
    public void A_command_has_the_bytes_of_the_standards_example()
    {
        var frame = new Frame(FrameType.Command, 7734, 1_149_591_600, 0x0F, 0x0BBFD0, [0, (byte)PmuCommand.StartData]);
        Assert.Equal("AA4100121E36448560300F0BBFD00002CE00", Convert.ToHexString(frame.ToBytes()));
    }

    [Fact]
    public void Integer_polar_magnitudes_are_unsigned_and_scaled()
    {
        var readings = Decode(Configuration2(DataFormat.Polar, scale: 50_000), Data(magnitude: 60_000, fraction: 250_000));
        Assert.Equal(new RawReading("Sub_1.VA.mag", Second * 1_000_000L + 250_000, 30_000), readings[0] with { Value = Math.Round(readings[0].Value, 6) });
        Assert.Equal(30.0, readings[1].Value, 3);
    }

    [Fact]
    public void Integer_rectangular_values_are_signed_and_frequency_is_a_deviation()
    {
        var data = Framed(FrameType.Data, Fields((ushort)0, (short)-3000, (short)-4000, (short)-25, (short)-12));
        var values = Decode(Configuration2(DataFormat.None, scale: 200_000), data).Select(reading => Math.Round(reading.Value, 3));
        Assert.Equal([10_000, -126.870, 59.975, -0.12], values);
    }

    [Fact]
    public void Configuration_2_does_not_scale_floats_and_absent_ones_are_left_out()
    {
        var format = DataFormat.Polar | DataFormat.FloatPhasors | DataFormat.FloatFrequency;
        var data = Framed(FrameType.Data, Fields((ushort)0, 120f, float.NaN, 240f, 1.5f * float.Pi, 59.5f, float.PositiveInfinity));
        var readings = Decode(Configuration2(format, 5, "VA", "VB"), data).Select(reading => (reading.Sensor, Math.Round(reading.Value, 3)));
        Assert.Equal([("Sub_1.VB.mag", 240), ("Sub_1.VB.ang", -90), ("Sub_1.frequency", 59.5)], readings);
    }

    [Fact]
    public void Absent_integers_are_left_out() =>
        Assert.Empty(Decode(Polar, Framed(FrameType.Data, Fields((ushort)0x8000, (ushort)1, short.MinValue, short.MinValue, short.MinValue))));

    [Theory]
    [InlineData(1000)]
    [InlineData(50)]
    public void Configuration_3_brings_long_names_scales_and_offsets_whole_or_in_fragments(int fragmentLength)
    {
        var parts = Configuration3Body().Chunk(fragmentLength).ToList();
        var fragments = parts.Select((part, k) =>
            Framed(FrameType.Configuration3, Fields((ushort)(parts.Count == 1 ? 0 : k == parts.Count - 1 ? 0xFFFF : k + 1), part)));
        var data = Framed(FrameType.Data, Fields((ushort)0, (ushort)400, (short)10_000, (short)0, (short)0, (short)10), fraction: 500);
        var (decoder, layouts) = (new StreamDecoder(), new List<StreamLayout>());
        decoder.Configured += layouts.Add;

        var readings = Decode(decoder, [.. fragments, data]);

        Assert.Equal([100, 28.648, 50, 0, 4], readings.Select(reading => Math.Round(reading.Value, 3)));
        Assert.Equal(("Umspannwerk_Süd.feeder_current,_long_name.mag", Second * 1_000_000L + 500_000), (readings[0].Sensor, readings[0].TimeUs));
        Assert.True(Assert.Single(layouts).Stations[0].Phasors[0] is { IsCurrent: true, Phase: "b" });
        Assert.Equal(TimeSpan.FromSeconds(5), decoder.FramePeriod);
    }

    [Theory]
    [InlineData(0.25f, 100)]
    [InlineData(0f, 400)]
    public void Configuration_3_scales_floats_too_unless_its_factor_is_unset(float scale, double amps)
    {
        var body = Configuration3Body(DataFormat.Polar | DataFormat.FloatPhasors | DataFormat.FloatAnalogs, scale);
        var readings = Decode(Framed(FrameType.Configuration3, Fields((ushort)0, body)), Framed(FrameType.Data, Fields((ushort)0, 400f, 1f, (short)0, (short)0, 10f)));
        Assert.Equal([amps, 28.648, 50, 0, 4], readings.Select(reading => Math.Round(reading.Value, 3)));
    }

    [Theory]
    [InlineData(0x0000, 0x0, Quality.Good, Quality.Good)]
    [InlineData(0x0887, 0x4, Quality.Good, Quality.Good)] // A trigger, and time within 1 µs.
    [InlineData(0x0000, 0x20, Quality.Good, Quality.Good)] // After a leap second.
    [InlineData(0x8000, 0x0, Quality.Bad, Quality.Bad)]
    [InlineData(0x4000, 0x0, Quality.Suspect, Quality.Suspect)]
    [InlineData(0x2000, 0x0, Quality.Suspect, Quality.Bad)]
    [InlineData(0x1000, 0x0, Quality.Suspect, Quality.Bad)]
    [InlineData(0x0200, 0x0, Quality.Suspect, Quality.Suspect)]
    [InlineData(0x0010, 0x0, Quality.Good, Quality.Suspect)]
    [InlineData(0x00C0, 0x0, Quality.Good, Quality.Suspect)]
    [InlineData(0x0100, 0x0, Quality.Good, Quality.Bad)]
    [InlineData(0x01C0, 0x0, Quality.Suspect, Quality.Bad)]
    [InlineData(0x0000, 0x5, Quality.Good, Quality.Suspect)]
    [InlineData(0x0000, 0x6, Quality.Good, Quality.Bad)]
    [InlineData(0x0000, 0xF, Quality.Bad, Quality.Bad)]
    public void Status_and_time_flags_set_the_quality(int stat, int timeFlags, Quality magnitude, Quality angle)
    {
        var readings = Decode(Polar, Data(stat: (ushort)stat, timeFlags: (byte)timeFlags));
        Assert.Equal((magnitude, angle), (readings[0].Quality, readings[1].Quality));
    }

    [Fact]
    public void Readings_are_suspect_from_an_announced_change_until_the_new_configuration()
    {
        var readings = Decode(Polar, Data(100), Data(100, stat: 0x0400), Configuration2(DataFormat.Polar, scale: 200_000), Data(100, stat: 0x0400));
        Assert.Equal([(100, Quality.Good), (100, Quality.Suspect), (200, Quality.Good)], readings.Magnitudes().Select(r => (Math.Round(r.Value), r.Quality)));
    }

    [Fact]
    public void Configuration_2_tells_currents_from_voltages_and_which_digital_bits_are_in_use()
    {
        object[] bitNames = [.. Enumerable.Range(0, 16).Select(bit => Padded($"B{bit}"))];
        var channels = Fields([Padded("IB"), Padded("VC"), .. bitNames, 0x0101_86A0, 0x0001_86A0, 0x0002_0005]);
        var station = Fields(Padded("S"), (ushort)1, (ushort)DataFormat.Polar, (ushort)2, (ushort)0, (ushort)1, channels, (ushort)1, (ushort)0);
        var (decoder, sensors) = (new StreamDecoder(), new List<Sensor>());
        decoder.Configured += layout => sensors.AddRange(ChannelSelection.StartingSensors(layout));

        var readings = Decode(
            decoder, Framed(FrameType.Configuration2, Fields(1_000_000, (ushort)1, station, (short)30)), Framed(FrameType.Data, Fields(new byte[14], (ushort)0b110)));

        Assert.Equal([("S.B0", 0), ("S.B2", 1)], readings[6..].Select(reading => (reading.Sensor, reading.Value)));
        Assert.Equal(
            [(Quantity.CurrentMagnitude, "b"), (Quantity.CurrentAngle, "b"), (Quantity.VoltageMagnitude, "c"), (Quantity.VoltageAngle, "c")],
            sensors.Select(sensor => (sensor.Quantity, sensor.Phase)));
    }

    [Fact]
    public void Channels_with_the_same_name_or_none_get_ids_of_their_own()
    {
        var readings = Decode(Configuration2(DataFormat.Polar, 1, "V", "V", ""), Framed(FrameType.Data, new byte[18]));
        Assert.Equal(["Sub_1.V.mag", "Sub_1.V-2.mag", "Sub_1.phasor3.mag"], readings.Magnitudes().Select(reading => reading.Sensor));
    }

    [Fact]
    public void Data_that_fits_no_configuration_is_counted_and_explained_once()
    {
        var (decoder, notes) = (new StreamDecoder(), new List<string>());
        decoder.Noted += notes.Add;
        Assert.Empty(Decode(decoder, Data(), Data(), Data()));
        Assert.Equal(3, decoder.UnreadableFrames);
        Assert.Contains("no configuration", Assert.Single(notes), StringComparison.Ordinal);
    }

    [Fact]
    public void Damage_to_any_bit_costs_that_frame_alone_and_holds_nothing_up()
    {
        for (var bit = 0; bit < 8 * Data().Length; bit++)
        {
            var (damaged, decoder) = (Data(2), new StreamDecoder());
            damaged[bit / 8] ^= (byte)(1 << bit % 8);
            var readings = Decode(decoder, Polar, Data(1), damaged, Data(3));
            Assert.Equal([1, 3], readings.Magnitudes().Select(reading => Math.Round(reading.Value)));
            Assert.Equal((1, damaged.Length), (decoder.DamagedStretches, decoder.SkippedBytes));
        }
    }

    [Fact]
    public void No_body_with_a_right_checksum_throws_or_gives_a_value_that_is_not_finite()
    {
        var bodies = Gen.Select(Gen.Int[0, 999], Gen.Byte, Gen.Bool, Gen.Byte.Array[10, 18]);
        bodies.Sample((at, value, isExtended, data) =>
        {
            var body = isExtended ? Fields((ushort)0, Configuration3Body()) : Polar[Frame.HeaderLength..^Frame.ChecksumLength];
            body[at % body.Length] = value;
            var configuration = Framed(isExtended ? FrameType.Configuration3 : FrameType.Configuration2, body);
            return Decode(configuration, Framed(FrameType.Data, data)).All(reading => double.IsFinite(reading.Value));
        }, seed: "0N0XIzNsQ0O2", iter: 3000, threads: 1);
    }
}
