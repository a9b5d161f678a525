using System.Runtime.CompilerServices;

namespace DistSE.Numerics;

/// <summary>
/// Many complex vectors side by side, one <see cref="Block2.Pair"/> of rows an item, of which most start as zero.
/// An item gets its memory when first touched, and may hand it on: on a large network, memory is what a solve waits for.
/// </summary>
internal sealed class SparseLanes(int itemCount, Matrix storage)
{
    private const int Untouched = -1;

    private readonly int[] _slotOf = new int[itemCount];
    private readonly Stack<int> _released = [];
    private int _slotsUsed;

    /// <summary>The real parts in every lane, then the imaginary parts.</summary>
    public Span<double> this[int item]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Block2.Pair(storage, _slotOf[item] == Untouched ? Touch(item) : _slotOf[item]);
    }

    public Span<double> Real(int item) => this[item][..storage.Stride];

    public Span<double> Imaginary(int item) => this[item][storage.Stride..];

    public bool IsTouched(int item) => _slotOf[item] != Untouched;

    public void Reset(int lanes)
    {
        storage.Reshape(2 * itemCount, lanes);
        Array.Fill(_slotOf, Untouched);
        _released.Clear();
        _slotsUsed = 0;
    }

    /// <summary>Makes a touched item zero again.</summary>
    public void Release(int item)
    {
        _released.Push(_slotOf[item]);
        _slotOf[item] = Untouched;
    }

    private int Touch(int item)
    {
        var slot = _slotOf[item] = _released.TryPop(out var released) ? released : _slotsUsed++;
        Lanes.Clear(Block2.Pair(storage, slot));
        return slot;
    }
}
