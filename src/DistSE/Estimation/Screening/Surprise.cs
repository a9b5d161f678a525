using System.Numerics.Tensors;
using DistSE.Numerics;

namespace DistSE.Estimation.Screening;

/// <summary>Innovations with their precision S⁻¹, from which directions can be taken out one by one.</summary>
internal sealed class Surprise(Workspace workspace)
{
    private double[] _innovations = [];
    private double[] _startWeights = [];
    private double[] _rowInformation = [];

    /// <summary>S⁻¹, before anything was taken out.</summary>
    public Matrix Precision { get; } = workspace.NewMatrix();

    /// <summary>What is left of the precision is S⁻¹ less the outer product of each of these with itself.</summary>
    public List<double[]> TakenOut { get; } = [];

    /// <summary>What is left of the precision, times the innovations.</summary>
    public double[] Weights { get; private set; } = [];

    public int Count => _innovations.Length;

    public double ChiSquare => TensorPrimitives.Dot<double>(Weights, _innovations);

    /// <summary>The chi-square that a direction explains, and its best size. Zero where nothing of it is left to test.</summary>
    /// <param name="scale">The size of the terms that the information was summed from, against which it may be mere rounding.</param>
    public static (double ChiSquare, double Size) Fit(double score, double information, double scale) =>
        information > 1e-10 * scale ? (score * score / information, score / information) : (0, 0);

    /// <param name="weights">S⁻¹ times the innovations.</param>
    public void Load(Matrix whitener, ReadOnlySpan<double> innovations, ReadOnlySpan<double> weights)
    {
        (_innovations, _startWeights) = (innovations.ToArray(), weights.ToArray());
        (Weights, _rowInformation) = (new double[Count], new double[Count]);
        Dense.AddTransposedProduct(Precision.Reset(Count, Count), 1, whitener, whitener, upperOnly: true);
        Precision.MirrorUpper();
        Restart();
    }

    public void Restart()
    {
        TakenOut.Clear();
        _startWeights.CopyTo(Weights, 0);
        for (var row = 0; row < Count; row++)
        {
            _rowInformation[row] = Precision[row, row];
        }
    }

    public (double ChiSquare, double Size) Fit(double[] direction)
    {
        var (weighted, whole) = Weigh(direction);
        return Fit(TensorPrimitives.Dot<double>(Weights, direction), TensorPrimitives.Dot<double>(weighted, direction), whole);
    }

    public double FitRow(int row) => Fit(Weights[row], _rowInformation[row], Precision[row, row]).ChiSquare;

    /// <summary>Frees the innovations to take any size along a direction.</summary>
    public void TakeOut(double[] direction)
    {
        var (weighted, _) = Weigh(direction);
        var (score, information) = (TensorPrimitives.Dot<double>(Weights, direction), TensorPrimitives.Dot<double>(weighted, direction));
        if (!(information > 0))
        {
            return;
        }

        var sigma = 1 / Math.Sqrt(information);
        for (var row = 0; row < Count; row++)
        {
            weighted[row] *= sigma;
            Weights[row] -= score * sigma * weighted[row];
            _rowInformation[row] -= weighted[row] * weighted[row];
        }

        TakenOut.Add(weighted);
    }

    /// <summary>What is left of the precision times a direction, and that direction's information at the start.</summary>
    private (double[] Weighted, double Whole) Weigh(double[] direction)
    {
        var weighted = new double[Count];
        Dense.MultiplyTransposed(weighted, Precision, direction);
        var whole = TensorPrimitives.Dot<double>(weighted, direction);
        foreach (var taken in TakenOut)
        {
            TensorPrimitives.MultiplyAddEstimate(taken, -TensorPrimitives.Dot<double>(taken, direction), weighted, weighted);
        }

        return (weighted, whole);
    }
}
