using DistSE.Metering;

namespace DistSE.Estimation;

/// <summary>The estimation methods, by name.</summary>
internal static class Methods
{
    private static readonly IEstimationMethod[] All = [.. Discovery.All<IEstimationMethod>(typeof(Methods).Assembly)];

    public static IEnumerable<string> Names => All.Select(method => method.Name).Order(StringComparer.Ordinal);

    public static IEstimationMethod Find(string name) =>
        All.FirstOrDefault(method => method.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException($"there is no method '{name}'; choose from {string.Join(", ", Names)}");

    /// <summary>An estimator of the whole feeder, whatever partition the options name.</summary>
    public static IEstimator Create(Feeder feeder, EstimatorOptions options) => Find(options.Method).Create(feeder, options);

    /// <summary>A warning for each setting that is off its default, and that none of some methods uses.</summary>
    public static IEnumerable<string> IdleSettings(EstimatorOptions options, IReadOnlyList<string> names)
    {
        var defaults = new EstimatorOptions();
        (string Name, MethodSettings Kind, bool IsSet)[] settings =
        [
            ("members", MethodSettings.Ensemble, options.Members is not null),
            ("seed", MethodSettings.Ensemble, options.Seed != defaults.Seed),
            ("line tolerance", MethodSettings.Tolerances, options.LineTolerancePct is not null),
            ("reading tolerance", MethodSettings.Tolerances, options.ReadingToleranceSigmas is not null),
        ];
        return
            from setting in settings
            where setting.IsSet && !names.Intersect(Using(setting.Kind)).Any()
            select $"the setting '{setting.Name}' has no effect on {string.Join(", ", names)}; it is for {string.Join(" and ", Using(setting.Kind))}";
    }

    /// <summary>The names of the methods that use a setting.</summary>
    public static IEnumerable<string> Using(MethodSettings setting) => Names.Where(name => Find(name).Uses.HasFlag(setting));
}
