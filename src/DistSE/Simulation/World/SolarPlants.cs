using DistSE.Grid;
using DistSE.Numerics;

namespace DistSE.Simulation;

internal static class SolarPlants
{
    /// <summary>Models seldom say what drives a generator, so the name decides.</summary>
    public static bool IsSolar(Injection injection) =>
        injection.Kind == InjectionKind.Generator
        && (injection.Name.Contains("pv", StringComparison.Ordinal) || injection.Name.Contains("solar", StringComparison.Ordinal));

    /// <summary>The network with plants beside some of its larger loads, together rated at a share of all its load.</summary>
    public static Network AddTo(Network network, int count, double shareOfLoad, int seed)
    {
        var loads = network.Injections.Where(injection => injection.Kind == InjectionKind.Load).OrderByDescending(load => load.NominalVa.Real).ToList();
        var hosts = new RandomStream(seed).Shuffled(loads.Take(Math.Max(count, loads.Count / 2))).Take(count).ToList();
        var wattsPerLeg = shareOfLoad * loads.Sum(load => load.NominalVa.Real) / hosts.Sum(host => host.Legs.Length);
        var plants = hosts.Select(host => new Injection
        {
            Name = $"generator.pv-{host.Name[(host.Name.IndexOf('.') + 1)..]}",
            Kind = InjectionKind.Generator,
            Terminals = host.Terminals,
            Legs = [.. host.Legs.Select(leg => leg with { NominalVa = -wattsPerLeg })],
        });
        return network.With([.. network.Elements, .. plants]);
    }
}
