using System.Globalization;
using DistSE.Formats.Tables;
using DistSE.Metering;
using static DistSE.TestSupport.SmallFeeder;

namespace DistSE.Tests.Formats.Tables;

public sealed class RecordingFormsTests : IDisposable
{
    private static readonly string Long = File.ReadAllText(Repository.File("tests/DistSE.Tests/Samples/tables-1/long.csv"));
    private static readonly string Wide = File.ReadAllText(Repository.File("tests/DistSE.Tests/Samples/tables-1/wide.csv"));

    private static readonly (long ReceivedUs, RawReading Reading)[] LongReadings =
    [
        (At(1), new("Süd.v", At(1), 7.195)),
        (At(1), new("second.i", At(1), 0.73, Quality.Suspect)),
        (At(4), new("Süd.v", At(3), 7.2, Quality.Bad)),
        (At(40), new("shop.kwh", At(0), 12345.5)),
        (At(41), new("second.i", At(41), -0.0005)),
    ];

    private static readonly (long ReceivedUs, RawReading Reading)[] WideReadings =
    [
        (At(1), new("Süd.v", At(1), 7.195)),
        (At(1), new("second.i", At(1), 0.73)),
        (At(3), new("second.i", At(3), 1250.5)),
        (At(10_805), new("Süd.v", At(10_805), 7.2)),
    ];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_stored_samples_of_format_1_still_read()
    {
        Assert.Equal(LongReadings, ReadText(Long));
        Assert.Equal(WideReadings, ReadText(Wide));
    }

    [Theory]
    [MemberData(nameof(SavedForms.Names), MemberType = typeof(SavedForms))]
    public void A_saved_form_gives_the_clean_result(string form)
    {
        Assert.Equal(LongReadings, Read(_folder.WriteBytes(SavedForms.Save(form, Long))));
        Assert.Equal(WideReadings, Read(_folder.WriteBytes(SavedForms.Save(form, Wide))));
    }

    [Theory]
    [InlineData("yyyy-MM-dd HH:mm:ss")]
    [InlineData("yyyy/MM/dd HH:mm:ss.fffffff")]
    [InlineData("yyyyMMdd'T'HHmmss'Z'")]
    [InlineData("yyyyMMddHHmmss")]
    [InlineData("dd.MM.yyyy HH:mm:ss,fff")]
    [InlineData("dd/MM/yyyy HH:mm:ss")]
    [InlineData("M/d/yyyy h:mm:ss tt")]
    [InlineData("M/d/yy H:mm:ss")]
    [InlineData("dd-MMM-yy HH:mm:ss")]
    [InlineData("d MMMM yyyy, HH:mm:ss 'UTC'")]
    [InlineData("MMM d, yyyy hh:mm:ss tt")]
    [InlineData("ddd, dd MMM yyyy HH:mm:ss 'GMT'")]
    [InlineData("yyyy-MM-dd HH:mm:ss zzz")]
    public void A_spelling_of_dates_gives_the_clean_result(string format)
    {
        var offset = TimeSpan.FromHours(format.Contains("zzz", StringComparison.Ordinal) ? -3.5 : 0);
        AssertCleanWithTimes(time => time.ToOffset(offset).ToString(format, CultureInfo.InvariantCulture));
    }

    [Theory]
    [InlineData("")]
    [InlineData(".000")]
    [InlineData(",0")]
    [InlineData("000")]
    [InlineData("000000")]
    [InlineData("000000000")]
    public void Epoch_times_in_any_unit_give_the_clean_result(string suffix) => AssertCleanWithTimes(time => $"{time.ToUnixTimeSeconds()}{suffix}");

    [Fact]
    public void A_spreadsheets_day_numbers_give_the_clean_result() =>
        AssertCleanWithTimes(time => time.UtcDateTime.ToOADate().ToString("F9", CultureInfo.InvariantCulture));

    [Fact]
    public void Date_and_time_may_have_a_column_each() =>
        Assert.Equal(WideReadings, ReadText(Wide.Replace("time,", "Date,Time,").Replace("15T", "15,").Replace("Z", "")));

    [Theory]
    [InlineData("NaN")]
    [InlineData("n/a")]
    [InlineData("#N/A")]
    [InlineData("-")]
    [InlineData("NULL")]
    public void A_word_for_no_reading_is_no_reading(string blank)
    {
        Assert.Equal(WideReadings, ReadText(Wide.Replace(",,", $",{blank},").Replace(",\n", $",{blank}\n")));
        Assert.Equal(LongReadings, ReadText(Long.Replace(",,", $",{blank},") + $"2026-06-15T10:00:50Z,second.i,{blank},,{blank}\n"));
    }

    [Fact]
    public void A_spreadsheets_units_row_sum_and_error_cells_are_passed_over() =>
        Assert.Equal(WideReadings, ReadText(Wide.Replace("second.i\n", "second.i\n,kV,A\n").Replace(",,", ",#DIV/0!,") + "Total,14.395,1251.23\n"));

    [Fact]
    public void Column_names_and_qualities_may_be_in_any_case() => Assert.Equal(
        LongReadings, ReadText(Long.Replace("time,sensor,value,quality,received", "Time (UTC),SENSOR,Value,Quality,Received").Replace("bad", "BAD")));

    [Theory]
    [InlineData("1,250.5", ".")]
    [InlineData("1.250,5", ",")]
    [InlineData("1 250,5", ",")]
    [InlineData("1'250.5", ".")]
    [InlineData("1.2505E+03", ".")]
    public void Thousands_separators_and_exponents_are_read(string spelled, string mark) => Assert.Equal(
        WideReadings, ReadText(Wide.Replace(',', ';').Replace("7.", $"7{mark}").Replace("0.73", $"0{mark}73").Replace("1250.5", spelled)));

    [Fact]
    public void Rows_sorted_by_sensor_or_newest_first_give_the_clean_result()
    {
        var rows = SavedForms.Split(Long);
        Assert.Equal(LongReadings, ReadText(SavedForms.Join([rows[0], .. rows[1..].OrderBy(row => row[1], StringComparer.Ordinal)])));
        Assert.Equal(LongReadings, ReadText(SavedForms.Join([rows[0], .. rows[1..].Reverse()])));
    }

    [Fact]
    public void A_sort_that_spills_to_disk_loses_nothing()
    {
        var random = new Random(1);
        long[] items = [.. Enumerable.Range(0, 5000).Select(_ => random.NextInt64(1000))];
        foreach (var runLength in new[] { 7, 1000, 1300, 5000, 5001 })
        {
            Assert.Equal(items.Order(), ExternalSort.Sort(items, runLength));
        }
    }

    [Fact]
    public void The_last_row_can_settle_how_the_first_is_read()
    {
        var readings = ReadText("time\tx\n03/04/2026 10:00\t1,234\n03/14/2026 10:00\t0,5\n");
        Assert.Equal(("2026-03-04T10:00:00.000Z", 1.234), (UnixTime.Format(readings[0].ReceivedUs), readings[0].Reading.Value));
        Assert.Equal(1234, ReadText("time\tx\n1\t1,234\n2\t0.5\n")[0].Reading.Value);
    }

    [Fact]
    public void What_the_whole_file_leaves_open_is_refused_with_the_flag_that_settles_it()
    {
        const string Dates = "time,x\n03/04/2026 10:00,1\n05/04/2026 10:00,2\n";
        Assert.Matches(":2: .*03/04/2026.*--date-order", Assert.Throws<InputException>(() => ReadText(Dates)).Message);
        Assert.Equal("2026-04-03T10:00:00.000Z", UnixTime.Format(ReadText(Dates, new() { DateOrder = DateOrder.Dmy })[0].ReceivedUs));
        Assert.Equal("2026-03-04T10:00:00.000Z", UnixTime.Format(ReadText(Dates, new() { DateOrder = DateOrder.Mdy })[0].ReceivedUs));

        const string Numbers = "time\tx\n1\t17\n2\t1,234\n";
        Assert.Matches(":3: .*1,234.*--decimal", Assert.Throws<InputException>(() => ReadText(Numbers)).Message);
        Assert.Equal(1.234, ReadText(Numbers, new() { DecimalMark = DecimalMark.Comma })[1].Reading.Value);
        Assert.Equal(1234, ReadText(Numbers, new() { DecimalMark = DecimalMark.Point })[1].Reading.Value);
    }

    [Theory]
    [InlineData("time,sensor,value\n1,a,2\n2,a,twelve\n", ":3: a: 'twelve' is not a number")]
    [InlineData("time,a\n1,2\n2,3\n3,1..2\n", ":4: a: '1..2' is not a number")]
    [InlineData("time,sensor,value\n1,a,2\n\nnoon,a,2\n", ":4: 'noon' is not a time")]
    [InlineData("time,sensor,value\n2026-02-30 10:00,a,2\n", ":2: '2026-02-30 10:00' is not a time")]
    [InlineData("time,sensor,value\n1.78152E+12,a,2\n", ":2: '1.78152E+12' is not a time")]
    [InlineData("time,sensor,value\n1,a\n", ":2: the row has 2 of the header's 3 cells")]
    [InlineData("time,sensor,value\n1,a,2,5\n", ":2: the row has 4 cells but the header has 3")]
    [InlineData("time,sensor,value\n1,,2\n", ":2: the row names no sensor")]
    [InlineData("time,sensor,value,quality\n1,a,2,fine\n", ":2: the quality 'fine' is not")]
    [InlineData("time,a\n13/04/2026,1\n04/13/2026,1\n", ":3: '04/13/2026' has the month first, unlike line 2")]
    [InlineData("time,sensor,kwh\n1,a,2\n", ":1: there is a column 'sensor' but none named value")]
    [InlineData("time,a,a\n1,2,3\n", ":1: two columns are named 'a'")]
    [InlineData("time,a\n1,\"2\n2,3\n", ":2: a quotation mark is never closed")]
    [InlineData("when,a\n1,2\n", "has no header row")]
    [InlineData("# format 2\ntime,a\n1,2\n", ":1: is in format 2")]
    [InlineData("", "is empty")]
    public void A_broken_file_is_refused_with_line_and_cause(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => ReadText(text)).Message);

    [Fact]
    public void What_is_written_reads_back_bit_for_bit()
    {
        var random = new Random(2);
        string[] ids = ["plain", "=1+1", "'=x", "a,\"b\"", "-5", "#7", "é;ß"];
        var batches = Enumerable.Range(1, 200)
            .Select(index => new ReadingBatch(StartUs + index * 1001, [new(ids[index % ids.Length], StartUs + index, Math.Pow(-random.NextDouble(), index % 40 - 20), (Quality)(index % 3))]))
            .ToList();
        using (var writer = new RecordingWriter(_folder["out.csv.gz"]))
        {
            batches.ForEach(writer.Write);
        }

        Assert.Equal(batches.Select(batch => (batch.ReceivedUs, batch.Readings[0])), Read(_folder["out.csv.gz"]));
    }

    [Theory]
    [InlineData("12:30 AM", 0.5)]
    [InlineData("12:30 PM", 12.5)]
    [InlineData("1:30 pm", 13.5)]
    public void Twelve_o_clock_starts_its_half_of_the_day(string clock, double hour) =>
        Assert.Equal(At((hour - 10) * 3600), Assert.Single(ReadText($"time,v\n6/15/2026 {clock},1")).Reading.TimeUs);

    [Fact]
    public void Of_two_readings_with_one_stamp_in_a_file_that_runs_backward_the_lower_comes_first()
    {
        var readings = ReadText("time,v\n1781517603,4\n1781517602,3\n1781517602,2\n1781517601,1");
        Assert.Equal([1, 2, 3, 4], readings.Select(each => each.Reading.Value));
    }

    private static (long ReceivedUs, RawReading Reading)[] Read(string path, TableOptions? options = null) =>
        [.. Recording.Read(path, options).SelectMany(batch => batch.Readings.OrderBy(reading => reading.Sensor, StringComparer.Ordinal).Select(reading => (batch.ReceivedUs, reading)))];

    private (long ReceivedUs, RawReading Reading)[] ReadText(string text, TableOptions? options = null) => Read(_folder.Write("recording.csv", text), options);

    private void AssertCleanWithTimes(Func<DateTimeOffset, string> spell)
    {
        Assert.Equal(LongReadings, ReadText(Respell(Long)));
        Assert.Equal(WideReadings, ReadText(Respell(Wide)));

        string Respell(string table) => SavedForms.Join(
            SavedForms.Split(table).Select(row => row.Select(cell => cell.EndsWith('Z') ? spell(DateTimeOffset.Parse(cell, CultureInfo.InvariantCulture)) : cell).ToArray()), "\t");
    }
}
