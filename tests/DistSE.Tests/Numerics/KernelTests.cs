using System.Numerics;
using DistSE.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Matrix = DistSE.Numerics.Matrix;

namespace DistSE.Tests.Numerics;

/// <summary>The SIMD kernels against MathNet, at sizes on both sides of a tile's edge.</summary>
public class KernelTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(8, 5, 16)]
    [InlineData(9, 200, 17)]
    [InlineData(37, 401, 50)]
    public void Products_match(int rows, int depth, int columns)
    {
        var (left, right, start) = (Random(rows, depth, 1), Random(depth, columns, 2), Random(rows, columns, 3));
        var (plain, transposed) = (Ours(start), Ours(start));

        Dense.AddProduct(plain, -2, Ours(left), Ours(right));
        Dense.AddTransposedProduct(transposed, -2, Ours(left.Transpose()), Ours(right));

        AssertClose(start - 2 * left * right, plain);
        AssertClose(start - 2 * left * right, transposed);
    }

    [Theory]
    [InlineData(37, 300, 50)]
    [InlineData(70, 513, 33)]
    public void Products_with_blocks_of_zeros_match(int rows, int depth, int columns)
    {
        var random = new RandomStream(8);
        var left = Random(rows, depth, 1).MapIndexed((row, column, value) => row > 20 || column == 5 * row + 7 ? value : 0);
        var right = Random(depth, columns, 2).MapIndexed((_, column, value) => column > 31 || random.Uniform() < 0.01 ? value : 0);
        var (plain, transposed, flipped) = (new Matrix(rows, columns), new Matrix(rows, columns), new Matrix());
        flipped.CopyTransposed(Ours(left));

        Dense.AddProduct(plain, 1, Ours(left), Ours(right));
        Dense.AddTransposedProduct(transposed, 1, flipped, Ours(right));

        AssertClose(left * right, plain);
        AssertClose(left * right, transposed);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    [InlineData(43)]
    public void Cholesky_whitens(int size)
    {
        var (root, columns) = (Random(size, 2 * size, 4), Random(size, 19, 5));
        var (symmetric, factor, whitened, whitener) = (new Matrix(size, size), new Cholesky(), Ours(columns), new Matrix());
        Dense.AddTransposedProduct(symmetric, 1, Ours(root.Transpose()), Ours(root.Transpose()), upperOnly: true);

        Assert.True(factor.TryFactor(symmetric));
        factor.Whiten(whitened);
        factor.Whitener(whitener);
        symmetric.MirrorUpper();

        var inverse = (root * root.Transpose()).Cholesky().Factor.Inverse();
        AssertClose(root * root.Transpose(), symmetric);
        AssertClose(inverse, whitener);
        AssertClose(inverse * columns, whitened);
    }

    [Fact]
    public void Cholesky_refuses_an_indefinite_matrix() =>
        Assert.False(new Cholesky().TryFactor(Ours(Matrix<double>.Build.DenseOfArray(new double[,] { { 1, 2 }, { 2, 1 } }))));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Block_lu_solves_a_meshed_system(bool transposed)
    {
        const int Size = 40;
        var random = new RandomStream(6);
        int[][] cliques = [.. Enumerable.Range(0, 45).Select(index => new[] { index % Size, random.Next(Size), random.Next(Size) }.Distinct().ToArray())];
        var (pattern, dense) = (new EliminationPattern(Size, cliques), Matrix<double>.Build.Dense(2 * Size, 2 * Size));
        var lu = new BlockLu(pattern);
        foreach (var (row, column) in cliques.SelectMany(clique => clique.SelectMany(_ => clique, (row, column) => (row, column))).Distinct())
        {
            var block = new Block2(random.Normal(), random.Normal(), random.Normal(), random.Normal()) + Block2.Of(row == column ? 15 : 0);
            lu.Values[pattern.Slot(row, column)] = block;
            dense.SetSubMatrix(2 * row, 2 * column, Matrix<double>.Build.DenseOfArray(new[,] { { block.A, block.B }, { block.C, block.D } }));
        }

        var (lanes, single, rightSide) = (new SparseLanes(Size, new Matrix()), new Complex[Size], MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(2 * Size));
        lanes.Reset(3);
        (lanes.Real(7)[2], lanes.Imaginary(20)[2], single[7], single[20], rightSide[14], rightSide[41]) = (1, -2, 1, new Complex(0, -2), 1, -2);
        Assert.True(lu.TryFactor());
        var solved = new double[Size][];
        if (transposed)
        {
            lu.SolveTransposed(lanes, (item, pair) => solved[item] = pair.ToArray());
        }
        else
        {
            lu.Solve(lanes);
            solved = [.. Enumerable.Range(0, Size).Select(item => lanes[item].ToArray())];
        }

        lu.Solve(single);

        var (expected, expectedSingle) = ((transposed ? dense.Transpose() : dense).Solve(rightSide), dense.Solve(rightSide));
        for (var item = 0; item < Size; item++)
        {
            Assert.Equal(expected[2 * item], solved[item][2], 1e-12);
            Assert.Equal(expected[2 * item + 1], solved[item][Matrix.TileColumns + 2], 1e-12);
            Assert.Equal(0, solved[item][0]);
            Assert.Equal(0, Complex.Abs(new Complex(expectedSingle[2 * item], expectedSingle[2 * item + 1]) - single[item]), 1e-12);
        }
    }

    [Fact]
    public void Lane_noise_has_the_stated_variance_and_no_ties()
    {
        var (random, first, second) = (new RandomStream(7), new double[1 << 16], new double[1 << 16]);
        random.Perturb(first, sigma: 3);
        random.Perturb(second, sigma: 3);

        Assert.Equal(0, first.Average(), 0.05);
        Assert.Equal(9, Lanes.MeanSquare(first), 0.15);
        Assert.Equal(0, Lanes.MeanProduct(first, second), 0.15);
        Assert.Equal(0, Lanes.MeanProduct(first.AsSpan(0, 1 << 15), first.AsSpan(1, 1 << 15)), 0.2);
    }

    private static Matrix<double> Random(int rows, int columns, int seed) => Matrix<double>.Build.Random(rows, columns, seed);

    private static Matrix Ours(Matrix<double> theirs)
    {
        var ours = new Matrix(theirs.RowCount, theirs.ColumnCount);
        foreach (var (row, column, value) in theirs.EnumerateIndexed())
        {
            ours[row, column] = value;
        }

        return ours;
    }

    private static void AssertClose(Matrix<double> expected, Matrix actual) =>
        Assert.All(expected.EnumerateIndexed(), entry => Assert.Equal(entry.Item3, actual[entry.Item1, entry.Item2], 1e-9));
}
