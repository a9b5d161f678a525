using System.Numerics.Tensors;
using DistSE.Numerics;

namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>Splits sets of units wherever their effects on the readings differ most, by bisecting k-means.</summary>
/// <param name="byPower">Each power's effect on each reading, in that reading's sigmas.</param>
/// <param name="variances">Of each power.</param>
internal sealed class LoadClusters(Matrix byPower, double[] variances)
{
    // Scatter within a group below this, in sensor variances, is not worth a further group.
    private const double NegligibleScatter = 1e-3;
    private const int RefiningRounds = 3;

    public IEnumerable<int[]> Split(IEnumerable<int[]> sets, int mostClusters)
    {
        var clusters = new PriorityQueue<int[], double>(sets.Select(units => (units, -Scatter(units))));
        while (clusters.Count < mostClusters && clusters.TryPeek(out var widest, out var scatter) && -scatter > NegligibleScatter)
        {
            clusters.Dequeue();
            clusters.EnqueueRange(Bisect(widest).Select(units => (units, -Scatter(units))));
        }

        return clusters.UnorderedItems.Select(item => item.Element).OrderBy(units => units[0]);
    }

    private int[][] Bisect(int[] units)
    {
        var far = Farthest(units, Centre(units));
        var first = Block2.Pair(byPower, far).ToArray();
        var second = Block2.Pair(byPower, Farthest(units, first)).ToArray();
        var halves = Array.Empty<int[]>();
        for (var round = 0; round < RefiningRounds; round++)
        {
            var sides = units.ToLookup(unit => SquaredDistance(unit, first) <= SquaredDistance(unit, second));
            halves = sides.Count == 2 ? [[.. sides[true]], [.. sides[false]]] : [[far], [.. units.Where(unit => unit != far)]];
            (first, second) = (Centre(halves[0]), Centre(halves[1]));
        }

        return halves;
    }

    private double Scatter(int[] units)
    {
        var centre = Centre(units);
        return units.Length == 1 ? 0 : units.Sum(unit => variances[2 * unit] * SquaredDistance(unit, centre));
    }

    private double SquaredDistance(int unit, double[] point) => point.Length == 0 ? 0 : TensorPrimitives.Distance<double>(Block2.Pair(byPower, unit), point).Squared();

    private int Farthest(int[] units, double[] point) => units.MaxBy(unit => Math.Sqrt(variances[2 * unit]) * SquaredDistance(unit, point));

    private double[] Centre(int[] units)
    {
        var centre = new double[2 * byPower.Stride];
        var total = units.Sum(unit => variances[2 * unit]);
        foreach (var unit in units)
        {
            Lanes.AddScaled(centre, variances[2 * unit] / total, Block2.Pair(byPower, unit));
        }

        return centre;
    }
}
