using System.Numerics;
using DistSE.Estimation;
using DistSE.Estimation.Supervision;

namespace DistSE.Cli.Checking;

/// <summary>A power flow's result in a few lines.</summary>
internal static class SummaryLines
{
    public static string Power(Complex va) => $"{Kilo(va.Real, 1):N1} kW and {Kilo(va.Imaginary, 1):N1} kvar";

    public static IEnumerable<string> Of(Estimate solution)
    {
        var summary = FeederSummary.Of(solution);
        yield return $"Supply {Power(summary.SupplyVa)}, losses {Kilo(summary.LossWatts, 2):N2} kW";
        if (summary is { LowestPu: { } lowest, HighestPu: { } highest })
        {
            yield return $"Voltages from {lowest.Value:F4} pu at bus {lowest.Subject} to {highest.Value:F4} pu at bus {highest.Subject}";
        }

        if (summary.LoadingPercent is { } loading)
        {
            yield return $"Highest loading {loading.Value:F0} % in {loading.Subject}";
        }
    }

    /// <summary>Adding zero drops the sign of what rounds to nothing.</summary>
    private static double Kilo(double value, int decimals) => Math.Round(value / 1000, decimals) + 0.0;
}
