using DistSE.Numerics.Symmetric;

namespace DistSE.Estimation.Static;

/// <summary>
/// The constrained normal equations of a method with unknowns of its own: <c>width</c> reals in place of each phasor, and as many
/// constraints at each node. Unknown <c>width · phasor + part</c> is numbered so throughout.
/// </summary>
internal sealed class BusBlockGain
{
    // As in the least-squares step, each unknown is held to zero so weakly that it only keeps the blocks regular.
    private const double VoltageDampingPu = 100;
    private const double DampingOverLoad = 30;
    private const double LeastLoadVa = 1e5;

    private readonly SnapshotProblem _problem;
    private readonly int _width;
    private readonly PhasorBlocks _blocks;
    private readonly int[] _places;
    private readonly int[] _multipliers;
    private readonly SparseRows _constraints;
    private readonly SparseRows _rows;
    private readonly BlockSystem _system;
    private readonly double[] _vector;

    /// <param name="rowPhasors">For each row, the phasors whose unknowns it holds.</param>
    /// <param name="nodePhasors">The same for the constraints of each node.</param>
    /// <param name="hasStiffRows">Whether a row over two buses can have large terms that nearly cancel.</param>
    public BusBlockGain(SnapshotProblem problem, int width, int[][] rowPhasors, int[][] nodePhasors, bool hasStiffRows)
    {
        var network = problem.Network;
        (_problem, _width, _blocks) = (problem, width, new PhasorBlocks(network));
        var sizes = new int[_blocks.Count];
        int Reserve(int phasor) => problem.Kirchhoff.IsLive[phasor] ? (sizes[_blocks[phasor]] += width) - width : -1;
        int[] unknowns = [.. Enumerable.Range(0, network.PhasorCount).Select(Reserve)];
        int[] multipliers = [.. Enumerable.Range(0, network.Nodes.Length).Select(Reserve)];
        var pattern = new BlockPattern(sizes, _blocks.Stages(), _blocks.Joined(nodePhasors).Concat(rowPhasors.Select(_blocks.Of)));
        (_places, _multipliers) = (Place(pattern, unknowns), Place(pattern, multipliers));

        _rows = new SparseRows([.. rowPhasors.Select(PlacesOf)]);
        _constraints = new SparseRows([.. nodePhasors.SelectMany(phasors => Enumerable.Repeat(PlacesOf(phasors), width))]);
        _system = new BlockSystem(pattern, _rows, row => hasStiffRows && _blocks.SpanBuses(rowPhasors[row]));
        _vector = new double[pattern.Count];
    }

    /// <summary>To be filled in, in the order of the row's phasors.</summary>
    public Span<double> Row(int row) => _rows.ValuesOf(row);

    public Span<double> Constraint(int node, int part) => _constraints.ValuesOf(_width * node + part);

    /// <summary>Returns false where the equations are singular.</summary>
    /// <param name="unknownScale">For a phasor, how many of its unknown's units make one volt or ampere.</param>
    public bool Factor(ReadOnlySpan<double> weights, Func<int, double> unknownScale)
    {
        _system.Reset();
        var dampingVa = DampingOverLoad * Math.Max(LeastLoadVa, LoadVa());
        var network = _problem.Network;
        for (var phasor = 0; phasor < network.PhasorCount; phasor++)
        {
            if (_places[_width * phasor] is >= 0 and var place)
            {
                var sigma = unknownScale(phasor) * (phasor < network.Nodes.Length ? VoltageDampingPu * network.BaseVolts(phasor) : dampingVa / LegBaseVolts(phasor));
                _system.AddDiagonal(place, _width, 1 / (sigma * sigma));
            }
        }

        for (var constraint = 0; constraint < _constraints.Count; constraint++)
        {
            for (var k = _constraints.Starts[constraint]; k < _constraints.Starts[constraint + 1]; k++)
            {
                _system.Add(_multipliers[constraint], _constraints.Columns[k], _constraints.Values[k]);
            }
        }

        return _system.Factor(weights);
    }

    /// <summary>Solves with the last factors. Any of the three inputs may be empty, for zeros.</summary>
    /// <param name="forces">For each row, its weight times its residual.</param>
    /// <param name="pull">A further right side, for each unknown.</param>
    /// <param name="needed">The change that each constraint needs.</param>
    public void Solve(ReadOnlySpan<double> forces, ReadOnlySpan<double> pull, ReadOnlySpan<double> needed, Span<double> solution)
    {
        Array.Clear(_vector);
        Scatter(pull, _places);
        Scatter(needed, _multipliers);
        _rows.AddTransposed(forces, _vector);
        _system.Solve(_vector);
        for (var unknown = 0; unknown < _places.Length; unknown++)
        {
            solution[unknown] = _places[unknown] < 0 ? 0 : _vector[_places[unknown]];
        }
    }

    private void Scatter(ReadOnlySpan<double> values, int[] places)
    {
        for (var k = 0; k < values.Length; k++)
        {
            if (places[k] >= 0)
            {
                _vector[places[k]] = values[k];
            }
        }
    }

    /// <summary>The model's load, or the largest power read where the model has less.</summary>
    private double LoadVa()
    {
        var loadVa = _problem.Network.Injections.Sum(injection => injection.NominalVa.Magnitude);
        for (var row = 0; row < _problem.Rows.Length; row++)
        {
            if (_problem.IsPresent(row) && _problem.Rows[row].Measurand is { IsPower: true })
            {
                loadVa = Math.Max(loadVa, Math.Min(Math.Abs(_problem.Values[row]), DampingOverLoad * Math.Sqrt(_problem.Variances[row])));
            }
        }

        return loadVa;
    }

    private double LegBaseVolts(int phasor)
    {
        var (from, to) = _problem.Network.LegNodes[phasor - _problem.Network.Nodes.Length];
        return _problem.Network.BaseVolts(Math.Max(from, to));
    }

    private int[] Place(BlockPattern pattern, int[] offsets) =>
        [.. offsets.SelectMany((offset, phasor) => Enumerable.Range(0, _width).Select(part => offset < 0 ? -1 : pattern.FirstUnknown(_blocks[phasor]) + offset + part))];

    private int[] PlacesOf(int[] phasors) => [.. phasors.SelectMany(phasor => _places.Skip(_width * phasor).Take(_width))];
}
