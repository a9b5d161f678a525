using System.Numerics;
using DistSE.Metering;

namespace DistSE.Stream.C37118;

/// <summary>Reads a data frame as readings in volts, amperes, degrees and hertz. Absent values are left out.</summary>
internal ref struct DataParser
{
    private const double RadiansPerCount = 1e-4;
    private const double HertzPerCount = 1e-3;
    private const double RocofPerCount = 1e-2;

    private readonly List<RawReading> _readings = [];
    private readonly long _timeUs;
    private FieldReader _fields;

    private DataParser(Frame frame, StreamLayout layout)
    {
        _fields = new FieldReader(frame.Body);
        _timeUs = frame.Second * UnixTime.UsPerSecond + (frame.Fraction * UnixTime.UsPerSecond + layout.TimeBase / 2) / layout.TimeBase;
    }

    /// <summary>Reads a frame whose length fits the layout. The batch counts as received at its time stamp.</summary>
    public static (ReadingBatch Batch, bool AnnouncesChange) Parse(Frame frame, StreamLayout layout)
    {
        var parser = new DataParser(frame, layout);
        var announcesChange = false;
        foreach (var station in layout.Stations)
        {
            var status = new StationStatus(parser._fields.UInt16(), frame.TimeFlags);
            announcesChange |= status.AnnouncesChange;
            parser.ReadPhasors(station, status);
            parser.ReadOtherChannels(station, status.ValueQuality);
        }

        return (new ReadingBatch(parser._timeUs, [.. parser._readings]), announcesChange);
    }

    private void ReadPhasors(Station station, StationStatus status)
    {
        foreach (var channel in station.Phasors)
        {
            var (magnitude, angleRad) = ReadPhasor(station.Format, channel);
            if (double.IsFinite(magnitude + angleRad))
            {
                Add(channel.MagnitudeId, magnitude, status.ValueQuality);
                Add(channel.AngleId, Math.IEEERemainder(double.RadiansToDegrees(angleRad), 360), status.AngleQuality);
            }
        }
    }

    private (double Magnitude, double AngleRad) ReadPhasor(DataFormat format, PhasorChannel channel)
    {
        var (magnitude, angleRad) = (format.HasFlag(DataFormat.FloatPhasors), format.HasFlag(DataFormat.Polar)) switch
        {
            (true, true) => (_fields.Float(), _fields.Float()),
            (true, false) => ToPolar(new Complex(_fields.Float(), _fields.Float())),
            (false, true) => (_fields.UInt16(), Count() * RadiansPerCount),
            (false, false) => ToPolar(new Complex(Count(), Count())),
        };
        return (magnitude * channel.Scale, angleRad - channel.AngleOffsetRad);
    }

    private void ReadOtherChannels(Station station, Quality quality)
    {
        // An integer frequency is the deviation from nominal; a floating one is the frequency itself.
        var isFloat = station.Format.HasFlag(DataFormat.FloatFrequency);
        Add(station.FrequencyId, isFloat ? _fields.Float() : station.NominalHz + Count() * HertzPerCount, quality);
        Add(station.RocofId, isFloat ? _fields.Float() : Count() * RocofPerCount, quality);
        foreach (var channel in station.Analogs)
        {
            var sent = station.Format.HasFlag(DataFormat.FloatAnalogs) ? _fields.Float() : Count();
            Add(channel.Id, sent * channel.Scale + channel.Offset, quality);
        }

        foreach (var word in station.Digitals)
        {
            var bits = _fields.UInt16();
            for (var bit = 0; bit < word.Ids.Length; bit++)
            {
                if (word.Ids[bit] is { } id)
                {
                    Add(id, bits >> bit & 1, quality);
                }
            }
        }
    }

    /// <summary>A concentrator marks an absent integer with the lowest one, and an absent float with NaN.</summary>
    private double Count() => _fields.Int16() is var count and not short.MinValue ? count : double.NaN;

    private readonly void Add(string id, double value, Quality quality)
    {
        if (double.IsFinite(value))
        {
            _readings.Add(new RawReading(id, _timeUs, value, quality));
        }
    }

    private static (double Magnitude, double AngleRad) ToPolar(Complex value) => (value.Magnitude, value.Phase);
}
