using System.Numerics;
using System.Runtime.InteropServices;
using CSparse;
using CSparse.Double.Factorization;
using CSparse.Ordering;
using CSparse.Storage;
using LinearFactors = CSparse.Complex.Factorization.SparseLU;

namespace DistSE.Grid;

/// <summary>
/// Newton's method in rectangular coordinates for one topology, for what the fixed-point iteration cannot do: generators
/// that hold a voltage, and loads near the limit. A Jacobian is kept for as long as it converges quickly. Where a direct
/// attempt fails, the loads are brought in by steps, first from impedances and then from nothing.
/// </summary>
/// <param name="nodal">With each load as its admittance.</param>
internal sealed class NewtonFlow(Network network, CompressedColumnStorage<Complex> nodal, LinearFactors linear, LegLaws legs)
{
    private const double TolerancePu = 1e-9;

    // Where a held voltage is the edge of a load's band, the steps hop across that kink and get no shorter.
    private const double KinkPu = 1e-5;
    private const double WildPu = 3;
    private const double LongStepPu = 0.01;
    private const double SlowestContraction = 0.3;
    private const int MostJacobians = 12;
    private const int MostAttempts = 16;
    private const double DifferencePu = 1e-7;

    private readonly int _count = network.Nodes.Length;
    private readonly Dictionary<int, int[]> _orderingBySize = [];
    private Complex[] _sourceAmps = [];
    private SparseLU? _jacobian;

    /// <summary>Null where no solution is found. The reactive power of the generators that hold a voltage is left in the laws.</summary>
    /// <param name="guess">Tried first.</param>
    public Complex[]? Solve(Complex[] sourceAmps, Complex[]? guess)
    {
        _sourceAmps = sourceAmps;
        var holds = legs.Holds;
        Complex[]? From(Complex[]? start) =>
            (start is null ? null : Converge(start, holds, (1, 1))) ?? Continue(holds, fromNoLoad: false) ?? Continue(holds, fromNoLoad: true);
        var volts = From(guess);
        for (var round = 0; volts is not null && VoltageHold.Review(holds, volts); round++)
        {
            _jacobian = null;
            volts = round < MostAttempts ? From(volts) : null;
        }

        legs.Blend = (1, 1);
        return volts;
    }

    private static void AddBlock(CoordinateStorage<double> jacobian, int row, int column, Complex byReal, Complex byImaginary)
    {
        if (row != Node.Ground && column != Node.Ground)
        {
            jacobian.At(2 * row, 2 * column, byReal.Real);
            jacobian.At(2 * row + 1, 2 * column, byReal.Imaginary);
            jacobian.At(2 * row, 2 * column + 1, byImaginary.Real);
            jacobian.At(2 * row + 1, 2 * column + 1, byImaginary.Imaginary);
        }
    }

    /// <summary>False for a neutral or a collapsed phase, whose angle can be anything.</summary>
    private static bool HasAngle(Complex volts, double baseVolts) => volts.Magnitude >= baseVolts / 2;

    /// <summary>A long step turns a phase's voltage along its circle: the tangent would swell it, and the loads would answer that.</summary>
    private static Complex Moved(Complex volts, Complex step, double baseVolts)
    {
        if (step.Magnitude < LongStepPu * baseVolts || !HasAngle(volts, baseVolts))
        {
            return volts + step;
        }

        var relative = step / volts;
        return volts * Complex.FromPolarCoordinates(1 + relative.Real, relative.Imaginary);
    }

    private Complex[]? Continue(VoltageHold[] holds, bool fromNoLoad)
    {
        var volts = new Complex[_count];
        linear.Solve(_sourceAmps, volts);
        _jacobian = null;
        volts = fromNoLoad ? Converge(volts, [], (0, 1)) ?? volts : volts;
        Array.ForEach(holds, hold => hold.StartFrom(volts));
        var (reached, stride) = (0.0, 1.0);
        for (var attempt = 0; attempt < MostAttempts && reached < 1; attempt++)
        {
            var share = Math.Min(1, reached + stride);
            _jacobian = null;
            var solved = Converge(volts, holds, (share, fromNoLoad ? 1 : share));
            (volts, reached, stride) = solved is null ? (volts, reached, (share - reached) / 3) : (solved, share, 2 * stride);
        }

        return reached == 1 ? volts : null;
    }

    private Complex[]? Converge(Complex[] start, VoltageHold[] holds, (double Law, double Admittance) blend)
    {
        legs.Blend = blend;
        var volts = (Complex[])start.Clone();
        var before = Array.ConvertAll(holds, hold => hold.Var);
        var (jacobians, lastPu, steps) = (0, WildPu, 0);
        while (_jacobian is not null || jacobians++ < MostJacobians)
        {
            var isFresh = _jacobian is null;
            var mismatch = Mismatch(volts, holds);
            _jacobian ??= Factorise(volts, holds, mismatch);
            if (_jacobian is null)
            {
                break;
            }

            var step = new double[2 * _count + holds.Length];
            _jacobian.Solve(mismatch, step);
            var sizePu = Enumerable.Range(0, _count)
                .Aggregate(0.0, (most, node) => Math.Max(most, double.Hypot(step[2 * node], step[2 * node + 1]) / network.BaseVolts(node)));
            if (!(sizePu < (isFresh ? WildPu : Math.Max(TolerancePu, SlowestContraction * lastPu))))
            {
                (_jacobian, jacobians) = (null, isFresh ? MostJacobians : jacobians);
                continue;
            }

            Take(step, volts, holds);
            if (steps++ > 0 && sizePu < TolerancePu)
            {
                return volts;
            }

            lastPu = sizePu;
        }

        if (lastPu < KinkPu)
        {
            return volts;
        }

        for (var k = 0; k < holds.Length; k++)
        {
            holds[k].Var = before[k];
        }

        return null;
    }

    private void Take(double[] step, Complex[] volts, VoltageHold[] holds)
    {
        for (var node = 0; node < _count; node++)
        {
            volts[node] = Moved(volts[node], new Complex(step[2 * node], step[2 * node + 1]), network.BaseVolts(node));
        }

        for (var k = 0; k < holds.Length; k++)
        {
            holds[k].Var += step[2 * _count + k];
        }
    }

    /// <summary>It is taken through the linear solve, which keeps the rounding noise of stiff branches out of it.</summary>
    private double[] Mismatch(Complex[] volts, VoltageHold[] holds)
    {
        var (amps, next) = ((Complex[])_sourceAmps.Clone(), new Complex[_count]);
        legs.InjectExcess(volts, amps);
        linear.Solve(amps, next);
        nodal.Multiply(next.Zip(volts, Complex.Subtract).ToArray(), amps);
        return [.. MemoryMarshal.Cast<Complex, double>(amps.AsSpan()), .. holds.Select(hold => hold.Mismatch(volts, legs.Blend.Law))];
    }

    private SparseLU? Factorise(Complex[] volts, VoltageHold[] holds, double[] mismatch)
    {
        var size = 2 * _count + holds.Length;
        var entries = new CoordinateStorage<double>(size, size, 4 * nodal.NonZerosCount + 16 * legs.Count);
        foreach (var (row, column, siemens) in nodal.EnumerateIndexedAsValueTuples())
        {
            AddBlock(entries, row, column, siemens, siemens * Complex.ImaginaryOne);
        }

        AddLegs(entries, volts);
        BalancePowers(entries, volts, mismatch);
        foreach (var (index, hold) in holds.Index())
        {
            hold.Linearise(entries, 2 * _count + index, volts, legs.Blend.Law);
        }

        var matrix = CompressedColumnStorage<double>.OfIndexed(entries, inplace: true);
        var ordering = _orderingBySize[size] = _orderingBySize.GetValueOrDefault(size) ?? AMD.Generate(matrix, ColumnOrdering.MinimumDegreeAtPlusA);
        return matrix.Values.All(double.IsFinite) ? PowerFlow.UnlessSingular(() => SparseLU.Create(matrix, ordering, PowerFlow.PivotTolerance)) : null;
    }

    /// <summary>
    /// Makes the step that of a balance of powers, which stays the same when a whole region's angles turn; one of currents
    /// turns with them. The term vanishes at the solution.
    /// </summary>
    private void BalancePowers(CoordinateStorage<double> jacobian, Complex[] volts, double[] mismatch)
    {
        for (var node = 0; node < _count; node++)
        {
            if (HasAngle(volts[node], network.BaseVolts(node)))
            {
                var siemens = -new Complex(mismatch[2 * node], mismatch[2 * node + 1]) / Complex.Conjugate(volts[node]);
                AddBlock(jacobian, node, node, siemens, -siemens * Complex.ImaginaryOne);
            }
        }
    }

    private void AddLegs(CoordinateStorage<double> jacobian, Complex[] volts)
    {
        for (var leg = 0; leg < legs.Count; leg++)
        {
            var (from, to) = network.LegNodes[leg];
            var across = ResultLayout.Across(volts, from, to);
            var nudge = DifferencePu * Math.Max(across.Magnitude, 1);
            Complex Slope(Complex direction) => (legs.Excess(leg, across + nudge * direction) - legs.Excess(leg, across)) / nudge;

            // Along and across the voltage, so that the three phases of a load on a kink of its law get the same slopes.
            var unit = across == 0 ? Complex.One : across / across.Magnitude;
            var (along, sideways) = (Slope(unit), Slope(unit * Complex.ImaginaryOne));
            var (byReal, byImaginary) = (unit.Real * along - unit.Imaginary * sideways, unit.Imaginary * along + unit.Real * sideways);
            AddBlock(jacobian, from, from, byReal, byImaginary);
            AddBlock(jacobian, to, to, byReal, byImaginary);
            AddBlock(jacobian, from, to, -byReal, -byImaginary);
            AddBlock(jacobian, to, from, -byReal, -byImaginary);
        }
    }
}
