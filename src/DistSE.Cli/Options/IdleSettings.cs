using DistSE.Estimation;

namespace DistSE.Cli.Options;

/// <summary>Warns of each setting, typed or configured, that the chosen method does not use: once, however many feeders share it.</summary>
/// <param name="warn">Null to write to standard error.</param>
internal sealed class IdleSettings(Action<string>? warn = null)
{
    private readonly HashSet<string> _told = [];
    private readonly Action<string> _warn = warn ?? (warning => Console.Error.WriteLine($"warning: {warning}"));

    /// <param name="methods">Those that are to run with these settings; null for the one that they name.</param>
    public void Check(EstimatorOptions options, IReadOnlyList<string>? methods = null)
    {
        foreach (var warning in Methods.IdleSettings(options, methods ?? [options.Method]).Where(_told.Add))
        {
            _warn(warning);
        }
    }
}
