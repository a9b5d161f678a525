using System.Text.RegularExpressions;

namespace DistSE.Stream.C37118;

/// <summary>Reads the body of a CFG-2 frame, or the joined fragments of a CFG-3 frame, and gives each channel a unique id.</summary>
internal ref partial struct LayoutParser
{
    private const int FixedNameLength = 16;
    private const int BitsPerWord = 16;
    private const int GlobalIdLength = 16;
    private const int PlaceClassAndDelaysLength = 21;
    private const double UnitsPerCount = 1e-5;

    private readonly bool _isExtended;
    private readonly HashSet<string> _taken = [];
    private FieldReader _fields;

    private LayoutParser(ReadOnlySpan<byte> body, bool isExtended)
    {
        _fields = new FieldReader(body);
        _isExtended = isExtended;
    }

    /// <exception cref="InvalidDataException">The frame contradicts itself.</exception>
    public static StreamLayout Parse(FrameType type, ReadOnlySpan<byte> body) =>
        new LayoutParser(body, type == FrameType.Configuration3).ReadLayout(type);

    private StreamLayout ReadLayout(FrameType type)
    {
        var timeBase = _fields.FlagsAndValue().Value;
        var stations = new Station[_fields.UInt16()];
        for (var k = 0; k < stations.Length; k++)
        {
            stations[k] = ReadStation();
        }

        var rate = _fields.Int16();
        return timeBase == 0 ? throw new InvalidDataException("its time base is zero")
            : !_fields.AtEnd ? throw new InvalidDataException("it is longer than its channel counts say")
            : new StreamLayout(type, timeBase, stations, rate < 0 ? -1.0 / rate : rate);
    }

    private Station ReadStation()
    {
        var (name, idCode) = (ReadName(), _fields.UInt16());
        var id = Claim(name.Length > 0 ? name : $"pmu{idCode}", idCode);
        _taken.UnionWith([$"{id}.frequency", $"{id}.rocof"]);
        _fields.Skip(_isExtended ? GlobalIdLength : 0);
        var format = (DataFormat)_fields.UInt16();
        var (phasorCount, analogCount, wordCount) = (_fields.UInt16(), _fields.UInt16(), _fields.UInt16());
        var phasorIds = ReadChannelIds(id, "phasor", phasorCount);
        var analogIds = ReadChannelIds(id, "analog", analogCount);
        var bitIds = ReadChannelIds(id, "digital", wordCount * BitsPerWord);

        var (phasors, analogs, digitals) = (new List<PhasorChannel>(), new List<AnalogChannel>(), new List<DigitalWord>());
        foreach (var phasorId in phasorIds)
        {
            phasors.Add(_isExtended ? ReadPhasorScale(phasorId) : ReadPhasorUnit(phasorId, format));
        }

        foreach (var analogId in analogIds)
        {
            analogs.Add(ReadAnalogScale(analogId));
        }

        foreach (var wordIds in bitIds.Chunk(BitsPerWord))
        {
            // The high half gives each bit's normal state, the low half the bits in use.
            var masks = _fields.UInt32();
            digitals.Add(new DigitalWord([.. wordIds.Select((bitId, bit) => (masks >> bit & 1) == 1 ? bitId : null)]));
        }

        _fields.Skip(_isExtended ? PlaceClassAndDelaysLength : 0);
        var nominalHz = (_fields.UInt16() & 1) == 1 ? 50 : 60;
        _fields.Skip(sizeof(ushort)); // The count of configuration changes.
        return new Station(id, format, nominalHz, [.. phasors], [.. analogs], [.. digitals]);
    }

    private PhasorChannel ReadPhasorUnit(string id, DataFormat format)
    {
        var (kind, counts) = _fields.FlagsAndValue();

        // CFG-2's factor is for integers alone, while CFG-3's applies to floats too.
        var scale = format.HasFlag(DataFormat.FloatPhasors) ? 1 : counts * UnitsPerCount;
        return new PhasorChannel(id, IsCurrent: kind != 0, scale, 0, PhaseInName().Match(id).Groups[1].Value.ToLowerInvariant());
    }

    private PhasorChannel ReadPhasorScale(string id)
    {
        var kind = _fields.UInt32() >> 8;
        var phase = (kind & 7) switch { 4 => "a", 5 => "b", 6 => "c", _ => "" };
        return new PhasorChannel(id, IsCurrent: (kind & 8) != 0, ReadFactor(), _fields.Float(), phase);
    }

    private AnalogChannel ReadAnalogScale(string id)
    {
        if (_isExtended)
        {
            return new AnalogChannel(id, ReadFactor(), _fields.Float());
        }

        // CFG-2 leaves the meaning of this factor to the user, who has the sensors table's scale column for it.
        _fields.Skip(sizeof(uint));
        return new AnalogChannel(id, 1, 0);
    }

    /// <summary>A factor of zero was left unset.</summary>
    private float ReadFactor() => _fields.Float() is var factor and not 0 ? factor : 1;

    private List<string> ReadChannelIds(string station, string kind, int count)
    {
        var ids = new List<string>();
        for (var number = 1; number <= count; number++)
        {
            var name = ReadName();
            ids.Add(Claim($"{station}.{(name.Length > 0 ? name : kind + number)}", number));
        }

        return ids;
    }

    private string ReadName() => Blanks().Replace(_fields.Text(_isExtended ? _fields.Byte() : FixedNameLength), "_");

    private readonly string Claim(string id, int number)
    {
        while (!_taken.Add(id))
        {
            id += $"-{number}";
        }

        return id;
    }

    [GeneratedRegex(@"[\s\p{Cc}]+")]
    private static partial Regex Blanks();

    /// <summary>CFG-2 has no field for the phase, but names such as VA and IBLPM are the custom.</summary>
    [GeneratedRegex(@"\.[VI]_?([ABC])(?![ABC])[^.]*$", RegexOptions.IgnoreCase)]
    private static partial Regex PhaseInName();
}
