using System.Numerics;
using System.Runtime.CompilerServices;

namespace DistSE.Numerics;

/// <summary>
/// Sparse LU over 2 × 2 real blocks, for a network's Jacobian. It refactors in place and solves for many right-hand
/// sides as SIMD lanes, neither of which CSparse can. Admittance matrices need no pivoting.
/// </summary>
internal sealed class BlockLu(EliminationPattern pattern)
{
    /// <summary>The matrix by slot; after <see cref="TryFactor"/>, the inverted pivots and the negated factors.</summary>
    public Block2[] Values { get; } = new Block2[pattern.SlotCount];

    private Span<Block2> Lower => Values.AsSpan(pattern.FirstLowerSlot, pattern.Neighbours.Length);

    private Span<Block2> Upper => Values.AsSpan(pattern.FirstUpperSlot);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor()
    {
        var (order, starts, neighbours) = (pattern.Order, pattern.Starts, pattern.Neighbours);
        Span<Block2> lower = Lower, upper = Upper;
        for (var step = 0; step < order.Length; step++)
        {
            if (!double.IsNormal(Values[order[step]].Determinant))
            {
                return false;
            }

            var inverse = Values[order[step]] = Values[order[step]].Inverse;
            var end = starts[step + 1];
            for (var entry = starts[step]; entry < end; entry++)
            {
                lower[entry] *= inverse * -1;
            }

            for (var entry = starts[step]; entry < end; entry++)
            {
                Values[neighbours[entry]] += lower[entry] * upper[entry];
                var target = pattern.FirstEntryOf(neighbours[entry]);
                for (var other = entry + 1; other < end; other++)
                {
                    while (neighbours[target] != neighbours[other])
                    {
                        target++;
                    }

                    lower[target] += lower[other] * upper[entry];
                    upper[target] += lower[entry] * upper[other];
                }

                upper[entry] *= -1;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<Complex> values)
    {
        var (order, starts, neighbours) = (pattern.Order, pattern.Starts, pattern.Neighbours);
        Span<Block2> lower = Lower, upper = Upper;
        for (var step = 0; step < order.Length; step++)
        {
            var pivot = values[order[step]];
            for (var entry = starts[step]; entry < starts[step + 1]; entry++)
            {
                values[neighbours[entry]] += lower[entry] * pivot;
            }
        }

        for (var step = order.Length - 1; step >= 0; step--)
        {
            var sum = values[order[step]];
            for (var entry = starts[step]; entry < starts[step + 1]; entry++)
            {
                sum += upper[entry] * values[neighbours[entry]];
            }

            values[order[step]] = Values[order[step]] * sum;
        }
    }

    /// <summary>Solves for every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(SparseLanes lanes)
    {
        var (order, starts, neighbours) = (pattern.Order, pattern.Starts, pattern.Neighbours);
        Span<Block2> lower = Lower, upper = Upper;
        for (var step = 0; step < order.Length; step++)
        {
            if (lanes.IsTouched(order[step]))
            {
                var pivot = lanes[order[step]];
                for (var entry = starts[step]; entry < starts[step + 1]; entry++)
                {
                    lower[entry].AddTo(lanes[neighbours[entry]], pivot);
                }
            }
        }

        for (var step = order.Length - 1; step >= 0; step--)
        {
            var pivot = lanes[order[step]];
            for (var entry = starts[step]; entry < starts[step + 1]; entry++)
            {
                upper[entry].AddTo(pivot, lanes[neighbours[entry]]);
            }

            Values[order[step]].ApplyTo(pivot);
        }
    }

    /// <summary>Solves the transposed system for every lane. Nothing is left in the lanes, so a few of them serve the whole network.</summary>
    /// <param name="solved">Gets each unknown with its solution.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveTransposed(SparseLanes lanes, Action<int, Span<double>> solved)
    {
        var (order, starts, neighbours) = (pattern.Order, pattern.Starts, pattern.Neighbours);
        Span<Block2> lower = Lower, upper = Upper;
        for (var step = 0; step < order.Length; step++)
        {
            if (lanes.IsTouched(order[step]))
            {
                var pivot = lanes[order[step]];
                Values[order[step]].Transposed.ApplyTo(pivot);
                for (var entry = starts[step]; entry < starts[step + 1]; entry++)
                {
                    upper[entry].Transposed.AddTo(lanes[neighbours[entry]], pivot);
                }
            }
        }

        for (var step = order.Length - 1; step >= 0; step--)
        {
            var pivot = lanes[order[step]];
            for (var entry = starts[step]; entry < starts[step + 1]; entry++)
            {
                lower[entry].Transposed.AddTo(pivot, lanes[neighbours[entry]]);
                ReleaseAfter(step, neighbours[entry]);
            }

            solved(order[step], pivot);
            ReleaseAfter(step, order[step]);
        }

        void ReleaseAfter(int step, int unknown)
        {
            if (pattern.FirstStepTouching[unknown] == step)
            {
                lanes.Release(unknown);
            }
        }
    }
}
