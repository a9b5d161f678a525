using DistSE.Metering;

namespace DistSE.Formats.Tables;

/// <summary>The first pass over a recording. It finds every broken row before any is used, and settles the file's conventions.</summary>
internal sealed class RecordingSurvey
{
    private readonly RecordingParser _parser;
    private readonly List<InputProblem> _problems = [];
    private readonly Tally[] _tallies;
    private RowHead? _previous;
    private long _stepsForward;
    private long _stepsBack;
    private long _sensorChanges;

    public RecordingSurvey(RecordingParser parser, TableOptions options)
    {
        _parser = parser;
        _tallies = new Tally[parser.Table.Header.Names.Length];
        ReadRows();

        // In a wide file a column of words is somebody's notes, not a sensor.
        ValueColumns = [.. parser.Columns.Values.Where(column => parser.Columns.IsLong || _tallies[column].Words <= _tallies[column].Numbers)];
        _problems.AddRange(ValueColumns.SelectMany(column => _tallies[column].Problems ?? []));
        if (_problems.Count > 0)
        {
            throw new InputException([.. _problems.OrderBy(problem => problem.Place.Line).Take(TableLimits.ProblemsListed)]);
        }

        parser.Numbers.Settle();
        parser.Stamps.Settle();
        WarnOfWhatIsLeft(options);
    }

    /// <summary>The columns that hold readings.</summary>
    public int[] ValueColumns { get; }

    public long ReadingCount => ValueColumns.Sum(column => _tallies[column].Numbers);

    /// <summary>Holds only where the stamps were not provisional.</summary>
    public bool IsInArrivalOrder { get; private set; } = true;

    public RowOrder Order => new(IsNewestFirst: _stepsBack > _stepsForward, IsBySensor: _sensorChanges < _parser.Ids.Count);

    private void ReadRows()
    {
        using var row = _parser.Table.ReadRows();
        while (_problems.Count < TableLimits.ProblemsListed && row.Next())
        {
            try
            {
                if (_parser.IsData(row))
                {
                    var head = _parser.ReadHead(row);
                    FollowOrder(head);
                    TallyValues(row, head);
                }
            }
            catch (InputException exception)
            {
                _problems.AddRange(exception.Problems);
            }
        }
    }

    private void FollowOrder(in RowHead head)
    {
        if (_previous is { } previous)
        {
            var stepUs = (head.Received ?? head.Time).Us - (previous.Received ?? previous.Time).Us;
            IsInArrivalOrder &= stepUs >= 0;
            _stepsForward += stepUs > 0 ? 1 : 0;
            _stepsBack += stepUs < 0 ? 1 : 0;
            _sensorChanges += head.Sensor != previous.Sensor ? 1 : 0;
        }

        _previous = head;
    }

    private void TallyValues(RowReader row, in RowHead head)
    {
        var listedOfEach = TableLimits.ProblemsListed / _parser.Columns.Values.Length;
        foreach (var column in _parser.Columns.Values)
        {
            ref var tally = ref _tallies[column];
            if (_parser.TryReadValue(row, column, out _))
            {
                tally.Numbers++;
            }
            else if (head.Quality != Quality.Bad && !RecordingCells.IsMissing(row[column]) && tally.Words++ <= listedOfEach)
            {
                var place = new Place(_parser.Table.Path, row.Line);
                var sensor = _parser.Ids[_parser.SensorOf(head, column)];
                (tally.Problems ??= []).Add(new InputProblem($"{UserText.Quote(row[column])} is not a number", place, sensor));
            }
        }
    }

    private void WarnOfWhatIsLeft(TableOptions options)
    {
        var table = _parser.Table;
        foreach (var column in _parser.Columns.Values.Except(ValueColumns).Take(TableLimits.ProblemsListed))
        {
            var name = UserText.Quote(table.Header.Names[column]);
            options.Warn?.Invoke(new InputProblem($"the column {name} holds text and is ignored", new Place(table.Path, table.Header.Line)));
        }

        if (ReadingCount == 0)
        {
            options.Warn?.Invoke(new InputProblem("holds no readings", new Place(table.Path)));
        }
    }

    private record struct Tally(long Numbers, long Words, List<InputProblem>? Problems);
}
