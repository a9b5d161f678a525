using System.Runtime.CompilerServices;

namespace DistSE.Numerics;

/// <summary>
/// Many complex vectors side by side, one <see cref="Block2.Pair"/> of rows an item, of which most start as zero.
/// An item is cleared only when first touched: on a large network, a separate pass to clear them costs as much as the solve.
/// </summary>
/// <param name="pattern">Items are stored in its order of elimination, so that a solve streams through memory.</param>
internal sealed class SparseLanes(EliminationPattern pattern, Matrix? storage = null)
{
    private readonly Matrix _values = storage ?? new Matrix();
    private readonly bool[] _isTouched = new bool[pattern.Order.Length];

    /// <summary>The real parts in every lane, then the imaginary parts.</summary>
    public Span<double> this[int item]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var pair = Block2.Pair(_values, pattern.StepOf(item));
            if (!_isTouched[item])
            {
                _isTouched[item] = true;
                foreach (ref var vector in Lanes.Vectors(pair))
                {
                    vector = default;
                }
            }

            return pair;
        }
    }

    public Span<double> Real(int item) => this[item][.._values.Stride];

    public Span<double> Imaginary(int item) => this[item][_values.Stride..];

    public bool IsTouched(int item) => _isTouched[item];

    public void Reset(int lanes)
    {
        _values.Reshape(2 * _isTouched.Length, lanes);
        Array.Clear(_isTouched);
    }
}
