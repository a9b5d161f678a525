using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

internal sealed class EnkfMethod : IEstimationMethod
{
    private const int DefaultMembers = 64;
    private const int MostMembers = 4096;

    // The analysis is cubic in these: at this many, one window takes a few seconds.
    private const int MostFastSensors = 3000;

    public string Name => "enkf";

    public MethodSettings Uses => MethodSettings.Ensemble;

    public IEstimator Create(Feeder feeder, EstimatorOptions options)
    {
        if (options.Members is < 2 or > MostMembers)
        {
            throw new InputException($"--members must be from 2 to {MostMembers} for {Name}");
        }

        var fastSensors = feeder.Sensors.Count(sensor => !sensor.IsDiscrete && sensor.Class != MeterClass.Ami);
        if (fastSensors > MostFastSensors)
        {
            throw new InputException($"{Name} takes at most {MostFastSensors} PMU and SCADA values a feeder, and this has {fastSensors}; use --partition, or --method wls");
        }

        // Members are SIMD lanes, and a part-filled vector costs the same as a full one.
        return new EnkfEstimator(feeder, Matrix.RoundUp(options.Members ?? DefaultMembers, Matrix.TileColumns), options);
    }
}
