namespace DistSE.Stream.C37118;

/// <summary>The FORMAT word of a station.</summary>
[Flags]
internal enum DataFormat
{
    None = 0,
    Polar = 1,
    FloatPhasors = 2,
    FloatAnalogs = 4,
    FloatFrequency = 8,
}

/// <param name="Id">The stem of its two sensor ids.</param>
/// <param name="Scale">Volts or amperes for each unit that is sent.</param>
/// <param name="Phase">As in the sensors table; empty for a sequence component or where nothing tells.</param>
internal sealed record PhasorChannel(string Id, bool IsCurrent, double Scale, double AngleOffsetRad, string Phase)
{
    public string MagnitudeId { get; } = $"{Id}.mag";

    public string AngleId { get; } = $"{Id}.ang";
}

internal sealed record AnalogChannel(string Id, double Scale, double Offset);

/// <param name="Ids">From the lowest bit; null for a bit that is not in use.</param>
internal sealed record DigitalWord(string?[] Ids);

/// <summary>One PMU's block of a data frame.</summary>
internal sealed record Station(
    string Id, DataFormat Format, double NominalHz, PhasorChannel[] Phasors, AnalogChannel[] Analogs, DigitalWord[] Digitals)
{
    public string FrequencyId { get; } = $"{Id}.frequency";

    public string RocofId { get; } = $"{Id}.rocof";

    public IEnumerable<string> ChannelIds =>
    [
        .. Phasors.SelectMany(phasor => (string[])[phasor.MagnitudeId, phasor.AngleId]), FrequencyId, RocofId,
        .. Analogs.Select(analog => analog.Id), .. Digitals.SelectMany(word => word.Ids).OfType<string>(),
    ];

    public int BlockLength =>
        sizeof(ushort) * (1 + Digitals.Length)
        + Width(DataFormat.FloatPhasors) * 2 * Phasors.Length
        + Width(DataFormat.FloatFrequency) * 2
        + Width(DataFormat.FloatAnalogs) * Analogs.Length;

    private int Width(DataFormat isFloat) => Format.HasFlag(isFloat) ? sizeof(float) : sizeof(short);
}

/// <summary>What a configuration frame says of the data frames that follow it.</summary>
/// <param name="TimeBase">The counts of a frame's fraction in one second.</param>
internal sealed record StreamLayout(FrameType Source, int TimeBase, Station[] Stations, double FramesPerSecond)
{
    public int BodyLength { get; } = Stations.Sum(station => station.BlockLength);
}
