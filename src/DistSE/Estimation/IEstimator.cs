using DistSE.Metering;

namespace DistSE.Estimation;

/// <summary>One feeder's estimator: a window in, an estimate out. It reads no clock, and is used from one thread at a time.</summary>
internal interface IEstimator
{
    Estimate Step(Window window);

    /// <summary>Writes all that it has learned, so that a restored estimator goes on to give the same bytes.</summary>
    void Save(BinaryWriter writer);

    /// <summary>Reads what <see cref="Save"/> wrote for the same feeder and options, into a new estimator.</summary>
    void Restore(BinaryReader reader);
}

/// <summary>The settings that only some methods use.</summary>
[Flags]
internal enum MethodSettings
{
    None = 0,

    /// <summary>The size of an ensemble, and the seed of its random numbers.</summary>
    Ensemble = 1,

    /// <summary>Those of lines and of readings.</summary>
    Tolerances = 2,

    /// <summary>Whether unmetered loads get pseudo-measurements.</summary>
    PseudoMeasurements = 4,
}

/// <summary>A choice of <c>--method</c>. Every class that implements this is found at start.</summary>
internal interface IEstimationMethod
{
    string Name { get; }

    MethodSettings Uses => MethodSettings.PseudoMeasurements;

    /// <exception cref="InputException">The feeder is outside the method's scope.</exception>
    IEstimator Create(Feeder feeder, EstimatorOptions options);
}
