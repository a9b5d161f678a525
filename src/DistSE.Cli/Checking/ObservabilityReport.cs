using DistSE.Cli.Trials;
using DistSE.Estimation.Static;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Planning.Placement;

namespace DistSE.Cli.Checking;

/// <summary>The part of <c>check</c> that says what the sensors can and cannot see.</summary>
internal static class ObservabilityReport
{
    private const int MostIslands = 8;
    private const int MostSensors = 30;
    private const int MostBuses = 40;

    public static void Write(Feeder feeder, TextWriter output)
    {
        var (network, survey) = (feeder.Network, new MeterSurvey(feeder));
        output.WriteLine("\nObservability, from the readings alone");
        output.WriteLine(survey.UnseenBuses.Length == 0 ? "  observable: every live bus"
            : $"  not observable without pseudo-measurements: {Observability.NameBuses(network, survey.UnseenBuses)}");
        output.WriteLine($"  observable islands: {survey.Islands.Count}");
        foreach (var island in survey.Islands.Where(island => survey.Islands.Count > 1 && island.Length > 1).Take(MostIslands))
        {
            output.WriteLine($"    {Observability.NameBuses(network, island)}");
        }

        var redundancy = survey.Determined > 0 ? TextTable.Number(survey.Readings / (double)survey.Determined) : "none";
        output.WriteLine($"  redundancy: {redundancy} ({survey.Readings} readings determine {survey.Determined} quantities)");
        var critical = string.Join(", ", survey.CriticalSensors.Take(MostSensors).Select(sensor => feeder.Sensors[sensor].Id));
        var more = survey.CriticalSensors.Length > MostSensors ? ", ..." : "";
        output.WriteLine(survey.CriticalSensors.Length == 0 ? "  critical readings: none"
            : $"  critical readings, whose errors cannot be seen ({survey.CriticalSensors.Length}): {critical}{more}");
        WriteSigmas(network, survey, output);
    }

    private static void WriteSigmas(Network network, MeterSurvey survey, TextWriter output)
    {
        output.WriteLine("\nExpected sigma of a snapshot, with pseudo-measurements, worst bus first");
        var worstFirst = survey.BusSigmas.OrderByDescending(bus => bus.Sigma.MagnitudePu).ToList();
        var rows = worstFirst.Take(MostBuses).Select(string[] (bus) =>
            [network.Buses[bus.Bus].Name, TextTable.Number(bus.Sigma.MagnitudePu), TextTable.Number(double.RadiansToDegrees(bus.Sigma.AngleRad))]);
        TextTable.Print(["bus", "magnitude_pu", "angle_deg"], rows, output);
        if (worstFirst.Count > MostBuses)
        {
            output.WriteLine($"and {worstFirst.Count - MostBuses} more, down to {TextTable.Number(worstFirst[^1].Sigma.MagnitudePu)} pu");
        }
    }
}
