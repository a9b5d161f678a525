using DistSE.Estimation.Dynamic.Enkf;

namespace DistSE.Tests.Estimation.Dynamic.Enkf;

public class DivergenceWatchTests
{
    [Theory]
    [InlineData(0, 5, 0)]
    [InlineData(1, 5, 0)]
    [InlineData(2, 1, 0)]
    [InlineData(2, 2, 6)]
    [InlineData(6, 2, 2)]
    public void A_few_sensors_set_aside_cause_resets_only_after_one_that_did_not_help_and_not_for_ever(int earlierResets, int setAsideCount, int expected)
    {
        var (watch, resets) = (new DivergenceWatch(), 0);
        for (var reset = 0; reset < earlierResets; reset++)
        {
            watch.NoteReset();
        }

        for (var window = 0; window < 20_000; window++)
        {
            watch.Note(isOverwhelmed: false, setAsideCount);
            if (watch.IsDue)
            {
                resets++;
                watch.NoteReset();
            }
        }

        Assert.Equal(expected, resets);
    }
}
