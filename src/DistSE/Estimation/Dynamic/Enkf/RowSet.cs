using System.Numerics;
using DistSE.Estimation.Screening;
using DistSE.Metering;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>The rows of the present window.</summary>
internal sealed class RowSet(StateLayout layout)
{
    private readonly Row?[] _ofSensor = new Row?[layout.Feeder.Sensors.Length];
    private readonly bool[] _isPresent = new bool[layout.Feeder.Sensors.Length];

    /// <summary>After <see cref="Arrange"/>: those about the past first, then in order of time.</summary>
    public List<Row> All { get; } = [];

    public void Clear()
    {
        All.ForEach(row => _isPresent[row.Sensor] = false);
        All.Clear();
    }

    public Row Add(Observation observation)
    {
        var row = (_ofSensor[observation.Sensor] ??= new Row(observation.Sensor)).Begin(observation);
        _isPresent[observation.Sensor] = true;
        All.Add(row);
        return row;
    }

    public void Arrange(long startUs, long endUs)
    {
        foreach (var row in All)
        {
            row.Lag = row.Recalled is null ? Math.Clamp((double)(endUs - row.Observation.TimeUs) / (endUs - startUs), 0, 1) : 0;
            if (layout.Feeder.Sensors[row.Sensor].Quantity == Quantity.CurrentAngle && row.Recalled is null)
            {
                Head(row);
            }
        }

        All.Sort((first, second) =>
            first.Recalled.HasValue != second.Recalled.HasValue ? (first.Recalled.HasValue ? -1 : 1)
            : first.Lag != second.Lag ? second.Lag.CompareTo(first.Lag)
            : first.Sensor.CompareTo(second.Sensor));
    }

    /// <summary>In polar form a current near zero has no usable gradient, so its two halves are taken along and across its measured direction.</summary>
    private void Head(Row angle)
    {
        var magnitude = layout.PartnerOf[angle.Sensor] is var partner and >= 0 && _isPresent[partner] && _ofSensor[partner] is { IsWithheld: false } row ? row : null;

        // In doubt they stay polar, so that each is judged for itself and a half turn shows.
        if (angle.IsWithheld || angle.Strikes > 0 || magnitude?.Strikes > 0)
        {
            return;
        }

        angle.Heading = Complex.FromPolarCoordinates(1, angle.Observation.Value);
        if (magnitude is not null)
        {
            (angle.HeadingAmps, magnitude.Heading) = (magnitude.Observation.Value, angle.Heading);
        }
    }
}
