using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>The powers that a sensor adds up where it meters loads or generators directly.</summary>
internal sealed record MeteredPowers(int Sensor, (int Power, double Weight)[] Powers)
{
    /// <summary>Whether its reading is about a few units alone, and need not pass through the network.</summary>
    public bool IsLocal => Powers.Length > 0;

    /// <summary>One for each sensor.</summary>
    public static MeteredPowers[] AllOf(Feeder feeder, Unit[] units)
    {
        var network = feeder.Network;
        var byInjection = Enumerable.Range(0, units.Length).ToLookup(unit => units[unit].Injection);
        var byBus = Enumerable.Range(0, units.Length).ToLookup(unit => network.Injections[units[unit].Injection].Terminals[0].Bus);
        return [.. feeder.Sites.Select((site, sensor) =>
        {
            var quantity = feeder.Sensors[sensor].Quantity;
            var metered = quantity is not (Quantity.ActivePower or Quantity.ReactivePower) ? []
                : site.Kind == SiteKind.Injection ? byInjection[site.Index] : site.Kind == SiteKind.Bus ? byBus[site.Index] : [];
            var powers = metered.Select(unit => (2 * unit + (quantity == Quantity.ReactivePower ? 1 : 0), Weight: Share(network, units[unit], site)));
            return new MeteredPowers(sensor, [.. powers.Where(power => power.Weight > 0)]);
        })];
    }

    /// <summary>A leg between two phases draws half its power from each; one to neutral or ground, all from its phase.</summary>
    private static double Share(Network network, Unit unit, SensorSite site) =>
        network.LegNodes.Skip(unit.FirstLeg).Take(unit.LegCount).Average(leg =>
        {
            int[] ends = [.. new[] { leg.From, leg.To }.Where(node => node != Node.Ground && (node == leg.From || network.Nodes[node].IsPhase))];
            return ends.Length == 0 ? 0 : (double)ends.Count(site.Nodes.Contains) / ends.Length;
        });
}
