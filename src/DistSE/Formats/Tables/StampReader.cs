using System.Globalization;

namespace DistSE.Formats.Tables;

/// <summary>
/// Reads one file's time stamps. Whether 03/04 has the day first, and whether a number counts a spreadsheet's days,
/// is decided from all of them: each is read once, then <see cref="Settle"/> is called, and only then are they right.
/// </summary>
internal sealed class StampReader(string path, TableOptions options)
{
    // A spreadsheet's day numbers of 1970, 2009 and 2064. As epoch seconds they would fall on 1 January 1970.
    private const double EpochDay = 25_569;
    private const long FirstDay = 40_000;
    private const long LastDay = 60_000;
    private const double MillisecondsPerDay = 86_400_000;

    private DateOrder? _order = options.DateOrder;
    private (string Text, int Line)? _firstDoubtful;
    private int _orderLine;
    private bool _mayCountDays = true;
    private bool _hasFineFraction;
    private bool _countsDays;
    private bool _hasLocal;

    /// <summary>Whether the times given before <see cref="Settle"/> may have been wrong.</summary>
    public bool WasProvisional => _firstDoubtful is not null || _countsDays || (_hasLocal && options.Zone.Id != TimeZoneInfo.Utc.Id);

    /// <summary>The time, which is UTC unless it is local: written without an offset.</summary>
    public (long TimeUs, bool IsLocal) Read(ReadOnlySpan<char> text, int line)
    {
        if (!TimeStamp.TryParse(text, out var stamp))
        {
            var cause = text.IsEmpty ? "the row has no time" : $"{UserText.Quote(text)} is not a time such as 2026-06-15T10:00:02Z or 1781517602";
            throw new InputException(cause, new Place(path, line));
        }

        if (_countsDays)
        {
            var days = double.Parse(text.ToString().Replace(',', '.'), CultureInfo.InvariantCulture);
            return ((long)Math.Round((days - EpochDay) * MillisecondsPerDay) * 1000, true);
        }

        var writtenUs = stamp.DayFirstUs == stamp.MonthFirstUs ? stamp.DayFirstUs!.Value : Choose(stamp, text, line);
        _mayCountDays &= writtenUs / UnixTime.UsPerSecond is >= FirstDay and < LastDay && !text.ContainsAny(":-/");
        _hasFineFraction |= writtenUs % 100 != 0;
        _hasLocal |= stamp.OffsetUs is null;
        return (writtenUs - (stamp.OffsetUs ?? 0), stamp.OffsetUs is null);
    }

    public void Settle()
    {
        _countsDays = _mayCountDays && _hasFineFraction;
        if (_order is null && _firstDoubtful is var (text, line))
        {
            throw new InputException(
                $"no date in the file shows whether '{text}' has the day or the month first; say --date-order dmy or --date-order mdy", new Place(path, line));
        }
    }

    private long Choose(TimeStamp stamp, ReadOnlySpan<char> text, int line)
    {
        if (stamp is { DayFirstUs: { } dayFirstUs, MonthFirstUs: { } monthFirstUs })
        {
            _firstDoubtful ??= (text.ToString(), line);
            return _order == DateOrder.Mdy ? monthFirstUs : dayFirstUs;
        }

        var shown = stamp.DayFirstUs is null ? DateOrder.Mdy : DateOrder.Dmy;
        if (_order is null)
        {
            (_order, _orderLine) = (shown, line);
        }

        if (_order != shown)
        {
            var (first, other) = (shown == DateOrder.Dmy ? "day" : "month", _orderLine > 0 ? $"line {_orderLine}" : "--date-order");
            throw new InputException($"{UserText.Quote(text)} has the {first} first, unlike {other}", new Place(path, line));
        }

        return stamp.DayFirstUs ?? stamp.MonthFirstUs!.Value;
    }
}
