namespace DistSE.Formats.Tables;

/// <summary>Which column of a recording holds what; -1 where there is none.</summary>
internal sealed class RecordingColumns
{
    public RecordingColumns(Header header)
    {
        var date = header.Find("date", "day");
        var time = header.Find("time", "timestamp", "date time", "time utc", "timestamp utc", "utc", "local time", "reading time", "epoch", "ts");
        (Time, Date) = time >= 0 ? (time, date) : (date, -1);
        Received = header.Find("received", "received at", "arrival");
        Quality = header.Find("quality");
        Sensor = header.Find("sensor", "sensor id", "tag", "point", "meter", "meter id", "id");
        Value = header.Find("value", "reading");
        int[] named = [Time, Date, Received, Quality];
        Named = IsLong ? [.. named, Sensor, Value] : named;
        Values = IsLong ? [Value] : [.. Enumerable.Range(0, header.Names.Length).Where(column => header.Names[column].Length > 0).Except(named)];
        LeastCells = Values.Append(Time).Append(IsLong ? Sensor : -1).Max() + 1;
    }

    public int Time { get; }

    /// <summary>A column of dates beside one of times of day.</summary>
    public int Date { get; }

    public int Received { get; }

    public int Quality { get; }

    public int Sensor { get; }

    public int Value { get; }

    /// <summary>Whether a row is one reading, rather than one moment with a column for each sensor.</summary>
    public bool IsLong => Sensor >= 0 && Value >= 0;

    /// <summary>The columns that are known by name.</summary>
    public int[] Named { get; }

    /// <summary>The columns that hold readings.</summary>
    public int[] Values { get; }

    /// <summary>A shorter row is broken. Empty cells that follow the values may be left off.</summary>
    public int LeastCells { get; }

    /// <summary>A title such as "Date, 15 June" also names a time column, so a header with a time under it rates higher.</summary>
    public static int Rate(Header header, string[]? nextRow)
    {
        var columns = new RecordingColumns(header);
        if (columns.Time < 0 || columns.Values.Length == 0)
        {
            return 0;
        }

        var hasTimeBelow = nextRow?.ElementAtOrDefault(columns.Time) is [>= '0' and <= '9', ..];
        return 1 + (hasTimeBelow ? 1 : 0) + (columns.IsLong ? 2 : 0);
    }

    /// <summary>Refuses a header that leaves in doubt which column is which.</summary>
    public void Validate(TableFile table)
    {
        var (header, place) = (table.Header, new Place(table.Path, table.Header.Line));
        header.RequireSingle(Named, table.Path);
        if (!IsLong && header.Find("sensor", "sensor id", "meter id") >= 0)
        {
            throw new InputException($"there is a column '{header.Names[Sensor]}' but none named value", place);
        }

        if (Values.CountBy(column => header.Names[column]).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw new InputException($"two columns are named {UserText.Quote(twice)}", place);
        }
    }

    /// <summary>The row's time stamp, joined to its date where that has a column of its own.</summary>
    public ReadOnlySpan<char> TimeText(RowReader row) =>
        Date >= 0 && row[Time].IndexOf(':') is 1 or 2 ? string.Concat(row[Date], " ", row[Time]) : row[Time];
}
