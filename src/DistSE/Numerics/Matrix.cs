using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace DistSE.Numerics;

/// <summary>
/// A dense matrix laid out for the SIMD kernels: row-major, aligned to a cache line, and padded to whole tiles, so that
/// no kernel needs an edge case. What stands in the padding means nothing.
/// </summary>
internal sealed class Matrix
{
    public const int TileRows = 8;
    public const int TileColumns = 16;
    private const int CacheLineBytes = 64;

    private double[] _storage = [];
    private int _origin;

    public Matrix(int rows = 0, int columns = 0) => Reset(rows, columns);

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The distance between rows, in elements.</summary>
    public int Stride { get; private set; }

    internal Span<double> Padded => _storage.AsSpan(_origin, RoundUp(Rows, TileRows) * Stride);

    public ref double this[int row, int column] => ref _storage[_origin + row * Stride + column];

    public static int RoundUp(int count, int multiple) => (count + multiple - 1) / multiple * multiple;

    public Span<double> Row(int row) => _storage.AsSpan(_origin + row * Stride, Columns);

    /// <summary>Rows with their padding, for <see cref="Numerics.Lanes"/>.</summary>
    public Span<double> Lanes(int row, int count = 1) => _storage.AsSpan(_origin + row * Stride, count * Stride);

    /// <summary>Takes a new shape, all zero. Allocates only to grow.</summary>
    public Matrix Reset(int rows, int columns)
    {
        Reshape(rows, columns);
        Padded.Clear();
        return this;
    }

    public void CopyFrom(Matrix other)
    {
        Reshape(other.Rows, other.Columns);
        other.Padded.CopyTo(Padded);
    }

    public void CopyTransposed(Matrix other)
    {
        Reshape(other.Columns, other.Rows);
        for (var row = 0; row < Rows; row += TileRows)
        {
            for (var column = 0; column < other.Rows; column += TileRows)
            {
                Transpose(ref other[column, row], other.Stride, ref this[row, column], Stride);
            }
        }

        for (var row = 0; row < Rows; row++)
        {
            Lanes(row)[Columns..].Clear();
        }
    }

    /// <summary>Copies the upper triangle onto the lower.</summary>
    public void MirrorUpper()
    {
        for (var first = 0; first < Rows; first += TileRows)
        {
            for (var column = 0; column < first; column += TileRows)
            {
                Transpose(ref this[column, first], Stride, ref this[first, column], Stride);
            }

            for (var row = first + 1; row < Math.Min(first + TileRows, Rows); row++)
            {
                for (var column = first; column < row; column++)
                {
                    this[row, column] = this[column, row];
                }
            }
        }
    }

    /// <summary>Exchanges shape, contents and memory.</summary>
    public void SwapWith(Matrix other)
    {
        (_storage, _origin, other._storage, other._origin) = (other._storage, other._origin, _storage, _origin);
        (Rows, Columns, Stride, other.Rows, other.Columns, other.Stride) = (other.Rows, other.Columns, other.Stride, Rows, Columns, Stride);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Rows);
        writer.Write(Columns);
        for (var row = 0; row < Rows; row++)
        {
            writer.Write(MemoryMarshal.AsBytes(Row(row)));
        }
    }

    public void Restore(BinaryReader reader)
    {
        Reset(reader.ReadInt32(), reader.ReadInt32());
        for (var row = 0; row < Rows; row++)
        {
            reader.ReadExactly(MemoryMarshal.AsBytes(Row(row)));
        }
    }

    /// <summary>Takes a new shape, and leaves in it whatever was there.</summary>
    public void Reshape(int rows, int columns)
    {
        (Rows, Columns, Stride) = (rows, columns, RoundUp(columns, TileColumns));
        var needed = checked(RoundUp(rows, TileRows) * Stride + CacheLineBytes / sizeof(double));
        if (needed > _storage.Length)
        {
            _storage = GC.AllocateArray<double>(needed, pinned: true);
            _origin = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_storage, 0) & (CacheLineBytes - 1)) / sizeof(double);
        }
    }

    /// <summary>One square of a tile's height. The padding keeps it within bounds.</summary>
    private static void Transpose(ref double source, nint sourceStride, ref double target, nint targetStride)
    {
        for (var row = 0; row < TileRows; row++, source = ref Unsafe.Add(ref source, 1), target = ref Unsafe.Add(ref target, targetStride))
        {
            Vector512.Create(
                source, Unsafe.Add(ref source, sourceStride), Unsafe.Add(ref source, 2 * sourceStride), Unsafe.Add(ref source, 3 * sourceStride),
                Unsafe.Add(ref source, 4 * sourceStride), Unsafe.Add(ref source, 5 * sourceStride), Unsafe.Add(ref source, 6 * sourceStride), Unsafe.Add(ref source, 7 * sourceStride))
                .StoreUnsafe(ref target);
        }
    }
}
