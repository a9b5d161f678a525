using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>
/// Takes in a smart meter's reading of its own load: the ensemble Kalman update with the gain from the members,
/// localised to that load. The next analysis squares the result with what the network's sensors see.
/// </summary>
internal sealed class LocalUpdate
{
    // Households are erratic, so a reading is wrong only if it is both far out in sigmas and large for such a load.
    private const double WrongSigmas = 7;
    private const double WrongSizes = 3;
    private const double AbsurdSizes = 30;

    private readonly FilterCore _core;
    private readonly MeteredPowers[] _meters;
    private readonly IntervalMeans _means;
    private readonly ILookup<int, (int Meter, double Weight)> _metersOfPower;
    private readonly double[] _misses;
    private readonly double[] _change;

    public LocalUpdate(FilterCore core, MeteredPowers[] meters, IntervalMeans means)
    {
        (_core, _meters, _means) = (core, meters, means);
        _metersOfPower = meters.Index().SelectMany(meter => meter.Item.Powers, (meter, power) => (meter.Index, power))
            .ToLookup(pair => pair.power.Power, pair => (pair.Index, pair.power.Weight));
        (_misses, _change) = (new double[core.Ensemble.Members], new double[core.Ensemble.Members]);
    }

    /// <param name="wasWrong">Whether the meter's last reading was rejected.</param>
    /// <param name="summedToUs">The end of the last window, which is where the operating point stands.</param>
    public Residual Take(int meter, Observation observation, bool wasWrong, long summedToUs)
    {
        var sensor = _core.Layout.Feeder.Sensors[observation.Sensor];
        var isInstantNow = sensor.IntervalSeconds == 0 && observation.TimeUs >= summedToUs;
        var (expected, unseenVariance) = Expect(meter, observation, isInstantNow, summedToUs);

        // The table's percentages are of the true value, which an absurd reading is not.
        var noiseVariance = Math.Min(observation.Variance, 9 * sensor.NoiseVariance(AbsurdSizes * SizeOf(meter))) + sensor.BiasVariance(expected) + unseenVariance;
        var variance = Lanes.MeanSquare(_misses) + noiseVariance;
        var normalized = (observation.Value - expected) / Math.Sqrt(variance);
        var isUsed = observation.IsUsable && !IsWrong(meter, observation.Value, expected, normalized, wasWrong);
        if (isUsed && _core.Point.IsLegLive(_core.Layout.Units[_meters[meter].Powers[0].Power / 2].FirstLeg))
        {
            _core.Ensemble.Random.Perturb(_misses, Math.Sqrt(noiseVariance), keep: -1);
            Regress(meter, observation.Value - expected, isInstantNow);
            if (sensor.Quantity == Quantity.ActivePower)
            {
                _core.Inflation.AdaptDrift(_core.Layout.Units[_meters[meter].Powers[0].Power / 2].Kind, normalized);
            }
        }

        return new Residual(observation.Sensor, observation.TimeUs, observation.Value, expected, normalized, isUsed ? ResidualStatus.Used : ResidualStatus.Rejected);
    }

    private double SizeOf(int meter) =>
        Math.Max(_core.Process.TypicalLoadVa, _meters[meter].Powers.Sum(power => power.Weight * _core.Process.SizesVa[power.Power / 2]));

    private bool IsWrong(int meter, double measured, double expected, double normalized, bool wasWrong)
    {
        var sizes = Math.Abs(measured - expected) / SizeOf(meter);
        var isReversed = measured * expected < 0 && Math.Abs(measured + expected) < 0.4 * Math.Abs(expected) && Math.Abs(normalized) > WrongSigmas - 2
            && _core.Layout.Feeder.Sensors[_meters[meter].Sensor].Quantity == Quantity.ActivePower;

        // What is merely large, and is said twice, is believed.
        return isReversed || sizes > AbsurdSizes || (sizes > WrongSizes && Math.Abs(normalized) > WrongSigmas && !wasWrong);
    }

    /// <summary>The reading that the mean expects, with the members' departures from it left in the scratch row.</summary>
    private (double Expected, double UnseenVariance) Expect(int meter, Observation observation, bool isInstantNow, long summedToUs)
    {
        var (process, ensemble) = (_core.Process, _core.Ensemble);
        var intervalSeconds = _core.Layout.Feeder.Sensors[observation.Sensor].IntervalSeconds;
        var ageSeconds = Math.Max(0, UnixTime.Seconds(summedToUs - observation.TimeUs)) + intervalSeconds / 3;
        var unseenVariance = _meters[meter].Powers.Sum(power => power.Weight * power.Weight * (process.DriftVariancePerSecond(power.Power) * ageSeconds
            + process.FastVariance(power.Power) * Math.Min(1, 2 * process.FastSeconds(power.Power) / intervalSeconds)));
        if (_means.TryRecall(meter, observation.TimeUs, summedToUs, out var belief))
        {
            Lanes.Combine(_misses, belief.MemberScale, belief.Members, 0, belief.Members);
            return (belief.Mean, (1 - belief.Covered) * unseenVariance);
        }

        // Without a record of that time, the reading still tells of the level.
        var expected = _core.Readings.Value(observation.Sensor);
        Array.Clear(_misses);
        foreach (var (power, weight) in _meters[meter].Powers)
        {
            Lanes.AddScaled(_misses, weight, ensemble.Level.Lanes(power));
            Lanes.AddScaled(_misses, isInstantNow ? weight : 0, ensemble.Fast.Lanes(power));
            expected -= isInstantNow ? 0 : weight * ensemble.Mean.Fast[power];
        }

        return (expected, isInstantNow ? 0 : unseenVariance);
    }

    private void Regress(int meter, double miss, bool isInstantNow)
    {
        var (ensemble, groups) = (_core.Ensemble, _core.Covariance.Groups);
        var variance = Lanes.MeanSquare(_misses);
        foreach (var (power, weight) in _meters[meter].Powers)
        {
            var before = Lanes.MeanSquare(ensemble.Level.Lanes(power));
            var gain = Math.Max(0, -Lanes.MeanProduct(ensemble.Level.Lanes(power), _misses) / variance);
            MoveLevel(power, gain, miss);
            var replaced = Math.Min(1, gain * weight);
            var newVariance = Math.Max(0, Lanes.MeanSquare(ensemble.Level.Lanes(power)) - (1 - replaced) * (1 - replaced) * before);
            _core.Covariance.ReplaceLevel(groups.StateOf(power), replaced * groups.Shares[power / 2], newVariance);

            // Where only energy is metered, the reactive level keeps its power factor.
            if (power % 2 == 0 && !_metersOfPower.Contains(power + 1) && _core.Layout.Units[power / 2] is { Kind: UnitKind.Load, NominalVa: { Real: > 0 } nominal })
            {
                ensemble.Mean.Level[power + 1] += 0.7 * gain * miss * Math.Clamp(nominal.Imaginary / nominal.Real, -1, 1);
            }

            if (isInstantNow)
            {
                var fastGain = Math.Max(0, -Lanes.MeanProduct(ensemble.Fast.Lanes(power), _misses) / variance);
                ensemble.Mean.Fast[power] += fastGain * miss;
                Lanes.AddScaled(ensemble.Fast.Lanes(power), fastGain, _misses);
            }
        }
    }

    private void MoveLevel(int power, double gain, double miss)
    {
        Lanes.Combine(_change, gain, _misses, 0, _misses);
        _core.Ensemble.Mean.Level[power] += gain * miss;
        Lanes.AddScaled(_core.Ensemble.Level.Lanes(power), 1, _change);
        foreach (var (meter, weight) in _metersOfPower[power])
        {
            _means.Shift(meter, weight, gain * miss, _change);
        }
    }
}
