using DistSE.Grid;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>The currents that changes of the powers feed into each node, and the transpose of that map.</summary>
internal sealed class PowerCoupling
{
    private readonly LegSlope[] _slopes;
    private readonly (int Unit, int Leg, double Share)[][] _linksAt;

    public PowerCoupling(StateLayout layout, OperatingPoint point)
    {
        _slopes = point.LegSlopes;
        var links =
            from unit in layout.Units.Index()
            from leg in Enumerable.Range(unit.Item.FirstLeg, unit.Item.LegCount)
            from end in new[] { (Node: layout.Network.LegNodes[leg].From, Sign: -1.0), (Node: layout.Network.LegNodes[leg].To, Sign: 1.0) }
            where end.Node != Node.Ground
            group (unit.Index, leg, end.Sign / unit.Item.LegCount) by end.Node;
        _linksAt = new (int, int, double)[layout.Network.Nodes.Length][];
        Array.Fill(_linksAt, []);
        foreach (var atNode in links)
        {
            _linksAt[atNode.Key] = [.. atNode];
        }
    }

    public void Feed(int node, SparseLanes amps, Matrix powers)
    {
        foreach (var (unit, leg, share) in _linksAt[node])
        {
            (_slopes[leg].ByPower * share).AddTo(amps[node], Block2.Pair(powers, unit));
        }
    }

    public void Collect(int node, Span<double> byAmps, Matrix byPower)
    {
        foreach (var (unit, leg, share) in _linksAt[node])
        {
            (_slopes[leg].ByPower.Transposed * share).AddTo(Block2.Pair(byPower, unit), byAmps);
        }
    }
}
