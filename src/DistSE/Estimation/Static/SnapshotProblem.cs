using System.Numerics;
using System.Numerics.Tensors;
using DistSE.Grid;
using DistSE.Metering;
using DistSE.Numerics;

namespace DistSE.Estimation.Static;

/// <summary>
/// What a snapshot method solves: rows with their values and errors, under Kirchhoff's law. One problem serves every window
/// of a topology, with new values, so a solver may keep whatever it has derived from the same object.
/// </summary>
internal sealed class SnapshotProblem
{
    /// <param name="topology">It must not change afterwards.</param>
    public SnapshotProblem(Topology topology, SnapshotRow[] rows, Complex[] start)
    {
        (Topology, Rows, Start) = (topology, rows, start);
        Values = new double[rows.Length];
        Variances = [.. rows.Select(_ => double.PositiveInfinity)];
        Directions = new Complex[rows.Length];
        ExactRows = [.. Enumerable.Range(0, rows.Length).Where(row => rows[row].Kind == RowKind.Exact)];
        Partners = [.. rows.Select(_ => -1)];
    }

    public Topology Topology { get; }

    public Network Network => Topology.Network;

    public SnapshotRow[] Rows { get; }

    public int[] ExactRows { get; }

    public double[] Values { get; }

    /// <summary>Infinite for a row that this snapshot lacks.</summary>
    public double[] Variances { get; }

    /// <summary>
    /// Where not zero, the row is <c>Re(direction · phasor)</c> in place of a magnitude or angle. A measured current phasor is
    /// taken so, along and across its own direction, which stays linear as the current passes through zero.
    /// </summary>
    public Complex[] Directions { get; }

    /// <summary>For the magnitude and the angle of one measured current, each other's row; otherwise -1.</summary>
    public int[] Partners { get; }

    /// <summary>Where to start iterating: the last estimate, or the model's power flow. Not to be written to.</summary>
    public Complex[] Start { get; set; }

    public KirchhoffSums Kirchhoff { get => field ??= new KirchhoffSums(Topology); init; }

    /// <summary>A step over these rows for anyone's use. Whoever linearises or factors it last decides what it holds.</summary>
    public LeastSquaresStep Step => field ??= new LeastSquaresStep(this);

    public PowerPairs Pairs => field ??= new PowerPairs(this);

    public bool IsPresent(int row) => Variances[row] < double.PositiveInfinity;

    /// <summary>The present rows that are a current's magnitude with no direction.</summary>
    public IEnumerable<int> AmpereRows() =>
        Enumerable.Range(0, Rows.Length).Where(row => Rows[row].Measurand?.Quantity == Quantity.CurrentMagnitude && Directions[row] == Complex.Zero && IsPresent(row));

    /// <summary>The reciprocal variances: zero for absent and exact rows.</summary>
    public double[] Weights()
    {
        var weights = GC.AllocateUninitializedArray<double>(Rows.Length);
        TensorPrimitives.Reciprocal(Variances, weights);
        foreach (var row in ExactRows)
        {
            weights[row] = 0;
        }

        return weights;
    }

    /// <summary>The row's value less what the phasors give for it; the short way round for an angle.</summary>
    public double Residual(int row, ReadOnlySpan<Complex> phasors)
    {
        if (Rows[row].Measurand is not { } measurand)
        {
            return Values[row] - Rows[row].Function!.Evaluate(phasors);
        }

        if (Directions[row] != Complex.Zero)
        {
            return Values[row] - (Directions[row] * measurand.Phasor.Evaluate(phasors)).Real;
        }

        var residual = Values[row] - measurand.Evaluate(phasors);
        return measurand.Quantity is Quantity.VoltageAngle or Quantity.CurrentAngle ? Angles.Wrap(residual) : residual;
    }

    public void AddGradient(int row, ReadOnlySpan<Complex> phasors, List<GradientTerm> gradient)
    {
        if (Rows[row].Measurand is not { } measurand)
        {
            Rows[row].Function!.AddGradient(phasors, gradient);
        }
        else if (Directions[row] != Complex.Zero)
        {
            Measurand.AddScaled(measurand.Phasor, Directions[row], gradient);
        }
        else
        {
            measurand.AddGradient(phasors, gradient);
        }
    }

    /// <summary>A new problem of some of these rows and further ones, which follow them and start out absent.</summary>
    public SnapshotProblem With(IReadOnlyList<int> keptRows, IEnumerable<SnapshotRow> further)
    {
        var copy = new SnapshotProblem(Topology, [.. keptRows.Select(row => Rows[row]), .. further], Start) { Kirchhoff = Kirchhoff };
        var placeOf = keptRows.Index().ToDictionary(kept => kept.Item, kept => kept.Index);
        foreach (var (place, row) in keptRows.Index())
        {
            (copy.Values[place], copy.Variances[place], copy.Directions[place]) = (Values[row], Variances[row], Directions[row]);
            copy.Partners[place] = placeOf.GetValueOrDefault(Partners[row], -1);
        }

        return copy;
    }
}
