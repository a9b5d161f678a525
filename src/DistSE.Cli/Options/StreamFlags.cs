using System.CommandLine;
using DistSE.Estimation;
using DistSE.Stream.Pipeline;

namespace DistSE.Cli.Options;

/// <summary>The flags of every command that runs the pipeline.</summary>
internal sealed class StreamFlags
{
    private readonly MethodFlags _method;
    private readonly IdleSettings _idle;
    private readonly Option<long?> _window = Flags.Span("--window", "The period of the estimates. Default: 2s.");
    private readonly Option<long?> _lateness = Flags.Span("--lateness", "How long a window waits for readings on their way. Default: 500ms.");
    private readonly Option<long?> _every = Flags.Span("--every", "Write the state only at multiples of this. Default: every window.");
    private readonly Option<int?> _members = Flags.Whole("--members", "For enkf and enkf-voltage: the size of the ensemble. Default: 64 and 400.");
    private readonly Option<int?> _seed = Flags.Whole("--seed", "For enkf and enkf-voltage: the seed of the random numbers. Default: 1.");
    private readonly Option<AmiFill?> _amiFill = Flags.Choice<AmiFill>("--ami-fill", "What stands in for smart meters between readings. Default: virtual.");
    private readonly Option<VoltageLimits?> _voltageLimits = Flags.Parsed<VoltageLimits>(
        "--voltage-limits", "The range outside which voltage_limit is raised, in pu. Default: 0.95,1.05.", "low,high", "two numbers such as 0.9,1.1", text =>
            text.Split(',').Select(Flags.ParseReal).ToArray() is [{ } low, { } high] ? new VoltageLimits(low, high) : null);

    /// <param name="warn">Is told of settings that the method does not use; null for standard error.</param>
    public StreamFlags(Command command, Action<string>? warn = null)
    {
        _idle = new IdleSettings(warn);
        _method = new MethodFlags(command, new EstimatorOptions().Method);
        foreach (var option in (Option[])[_window, _lateness, _every, _members, _seed, _amiFill, _voltageLimits])
        {
            command.Options.Add(option);
        }
    }

    /// <summary>The given settings, or the defaults, with each flag that was typed put over them.</summary>
    /// <param name="methods">For a command that runs several methods with the same settings.</param>
    public StreamOptions Read(ParseResult parsed, StreamOptions? settings = null, IReadOnlyList<string>? methods = null)
    {
        settings ??= new StreamOptions();
        var estimator = _method.Read(parsed, settings.Estimator);
        var options = settings with
        {
            WindowUs = parsed.GetValue(_window) ?? settings.WindowUs,
            LatenessUs = parsed.GetValue(_lateness) ?? settings.LatenessUs,
            EveryUs = parsed.GetValue(_every) ?? settings.EveryUs,
            Estimator = estimator with
            {
                Members = parsed.GetValue(_members) ?? estimator.Members,
                Seed = parsed.GetValue(_seed) ?? estimator.Seed,
                AmiFill = parsed.GetValue(_amiFill) ?? estimator.AmiFill,
                VoltageLimits = parsed.GetValue(_voltageLimits) ?? estimator.VoltageLimits,
            },
        };
        options.Validate();
        _idle.Check(options.Estimator, methods);
        return options;
    }
}
