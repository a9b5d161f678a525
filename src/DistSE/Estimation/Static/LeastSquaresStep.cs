using System.Numerics;
using System.Runtime.InteropServices;
using DistSE.Metering;
using DistSE.Numerics.Symmetric;

namespace DistSE.Estimation.Static;

/// <summary>
/// One linearised least-squares step under Kirchhoff's law C and the exact rows: <c>HᵀWH dx + Cᵀλ = Hᵀf</c>, <c>C dx = c</c>.
/// The ordering and the symbolic work are done once, for all linearisations and weights.
/// </summary>
/// <remarks>
/// Every unknown's step is also held, very weakly, to zero. That keeps each block regular whatever is metered, and as it acts
/// on the step and not on the state, it does not move the point that an iteration converges to.
/// </remarks>
internal sealed class LeastSquaresStep
{
    private const double DampingSigmaPu = 100;
    private const double DampingOverMeterSigma = 1000;
    private const double MostDampingOverFinestSigma = 1e5;

    private readonly SnapshotProblem _problem;
    private readonly StateLayout _layout;
    private readonly SparseRows _rows;
    private readonly BlockSystem _system;
    private readonly double[] _vector;
    private readonly double[] _rowVariances;
    private readonly double[] _baseVolts;
    private readonly double[] _perUnit;
    private readonly int[] _powerRows;
    private readonly double _loadVa;
    private readonly Dictionary<int, double> _converterRatings;
    private readonly List<GradientTerm> _gradient = [];
    private readonly List<int> _termUnknowns = [];
    private readonly List<double> _termValues = [];

    public LeastSquaresStep(SnapshotProblem problem)
    {
        _problem = problem;
        var network = problem.Network;
        int[][] rowPhasors = [.. Enumerable.Range(0, problem.Rows.Length).Select(LivePhasorsOf)];
        _layout = new StateLayout(problem, rowPhasors);
        _rows = new SparseRows([.. rowPhasors.Select(UnknownsOf)]);
        _system = new BlockSystem(_layout.Pattern, _rows, row => _layout.Blocks.SpanBuses(rowPhasors[row]));
        (_vector, _rowVariances) = (new double[_layout.Pattern.Count], new double[_rows.Count]);
        _baseVolts = [.. Enumerable.Range(0, network.Nodes.Length).Concat(network.LegNodes.Select(leg => Math.Max(0, Math.Max(leg.From, leg.To)))).Select(network.BaseVolts)];
        _powerRows = [.. Enumerable.Range(0, _rows.Count).Where(row => problem.Rows[row].Measurand is { IsPower: true })];
        _converterRatings = ConverterRows.Ratings(network);
        _loadVa = network.Injections.Sum(injection => Complex.Abs(injection.NominalVa));
        _perUnit = [.. _baseVolts.Select((volts, phasor) => phasor < network.Nodes.Length ? 1 / volts : volts / Math.Max(_loadVa, 1e6))];
        AddKirchhoff();
    }

    /// <summary>The sigma, as a power, with which the step of a leg current is held to zero.</summary>
    public double DampingVa { get; private set; }

    /// <summary>Takes H at these phasors. The factors stay as they are.</summary>
    public void Linearize(ReadOnlySpan<Complex> phasors)
    {
        for (var row = 0; row < _rows.Count; row++)
        {
            _gradient.Clear();
            if (_problem.IsPresent(row) || _problem.Rows[row].Kind == RowKind.Exact)
            {
                _problem.AddGradient(row, phasors, _gradient);
            }

            SetRow(row, CollectionsMarshal.AsSpan(_gradient));
        }
    }

    /// <summary>Sets a row of H. The terms must have the indices of the row's own gradient, or be none.</summary>
    public void SetRow(int row, ReadOnlySpan<GradientTerm> gradient)
    {
        var values = _rows.ValuesOf(row);
        var at = 0;
        foreach (var term in gradient)
        {
            if (_layout.Unknowns[term.Index] >= 0)
            {
                values[at++] = term.Weight.Real;
                values[at++] = -term.Weight.Imaginary;
            }
        }

        values[at..].Clear();
    }

    /// <param name="weights">For each row; zero leaves it out, and an exact row's must be zero.</param>
    /// <returns>False where the equations are singular.</returns>
    public bool Factor(ReadOnlySpan<double> weights)
    {
        _system.Reset();
        DampingVa = ChooseDampingVa();
        for (var phasor = 0; phasor < _baseVolts.Length; phasor++)
        {
            if (_layout.Unknowns[phasor] is >= 0 and var unknown)
            {
                var sigma = DampingSigma(phasor);
                _system.AddDiagonal(unknown, 2, 1 / (sigma * sigma));
            }
        }

        for (var place = 0; place < _layout.ExactRows.Length; place++)
        {
            var row = _layout.ExactRows[place];
            for (var k = _rows.Starts[row]; k < _rows.Starts[row + 1]; k++)
            {
                _system.Add(_layout.ExactMultiplier(place), _rows.Columns[k], _rows.Values[k]);
            }
        }

        Array.Fill(_rowVariances, double.NaN);
        return _system.Factor(weights);
    }

    /// <summary>Solves with the last factors, any number of times.</summary>
    /// <param name="forces">For each row f, which in least squares is weight times residual; for an exact row, the change that it needs.</param>
    /// <param name="from">The phasors that the step must bring under Kirchhoff's law; empty for a step that keeps to it by itself.</param>
    /// <param name="step">Receives the change of each phasor.</param>
    public void Solve(ReadOnlySpan<double> forces, ReadOnlySpan<Complex> from, Span<Complex> step)
    {
        Array.Clear(_vector);
        _rows.AddTransposed(forces, _vector);
        for (var place = 0; place < _layout.ExactRows.Length; place++)
        {
            // The row's pull on the phasors, just added, only shifts its multiplier.
            _vector[_layout.ExactMultiplier(place)] = forces[_layout.ExactRows[place]];
        }

        SolveInto(from, step);
    }

    /// <summary>The same, for a caller that has worked out <c>Hᵀf</c> itself. The exact rows, too, are brought to hold from the given phasors.</summary>
    /// <param name="pulls">For each phasor, the parts of <c>Hᵀf</c> that act on its real and on its imaginary part.</param>
    public void SolvePulls(ReadOnlySpan<Complex> pulls, ReadOnlySpan<Complex> from, Span<Complex> step)
    {
        Array.Clear(_vector);
        var unknowns = _layout.Unknowns;
        var pairs = MemoryMarshal.Cast<double, Complex>(_vector.AsSpan());
        for (var phasor = 0; phasor < unknowns.Length; phasor++)
        {
            if (unknowns[phasor] >= 0)
            {
                pairs[unknowns[phasor] >> 1] = pulls[phasor];
            }
        }

        for (var place = 0; place < _layout.ExactRows.Length && !from.IsEmpty; place++)
        {
            _vector[_layout.ExactMultiplier(place)] = _problem.Residual(_layout.ExactRows[place], from);
        }

        SolveInto(from, step);
    }

    /// <summary>Solves for a unit force on one row, after which each row's <see cref="Change"/> is its estimate's covariance with that one's.</summary>
    public void Push(int row)
    {
        var forces = new double[_rows.Count];
        forces[row] = 1;
        Solve(forces, [], new Complex[_baseVolts.Length]);
    }

    /// <summary>How each phasor varies with the function of this gradient: the covariance of the estimate times it.</summary>
    public Complex[] Covariance(ReadOnlySpan<GradientTerm> gradient)
    {
        var phasors = new Complex[_baseVolts.Length];
        foreach (var term in gradient)
        {
            phasors[term.Index] += Complex.Conjugate(term.Weight);
        }

        SolvePulls(phasors, [], phasors);
        return phasors;
    }

    /// <summary>
    /// Adds <c>Cᵀλ</c> of the last solve to a sum. Taking that from later pulls changes no step, but leaves them near zero at the
    /// optimum, and with them the rounding of their solves.
    /// </summary>
    public void AddReactions(Complex[] reactions)
    {
        foreach (var (node, sum) in _problem.Kirchhoff.Sums.Index())
        {
            for (var k = 0; k < sum.Indices.Length; k++)
            {
                reactions[sum.Indices[k]] += new Complex(_vector[_layout.Multipliers[node]], _vector[_layout.Multipliers[node] + 1]) * Complex.Conjugate(sum.Weights[k]);
            }
        }
    }

    /// <summary>A row of H times the step of the last solve.</summary>
    public double Change(int row) => _rows.Dot(row, _vector);

    /// <summary>The variance of the estimate of a row, with H as it was factored.</summary>
    public double Variance(int row)
    {
        if (double.IsNaN(_rowVariances[row]))
        {
            _rowVariances[row] = Math.Max(0, _system.InverseForm(_rows.ColumnsOf(row), _rows.ValuesOf(row)));
        }

        return _rowVariances[row];
    }

    /// <summary>The variance of the estimate of any function. It costs a solve unless the function lies within one element or bus.</summary>
    public double Variance(List<GradientTerm> gradient)
    {
        ToUnknowns(CollectionsMarshal.AsSpan(gradient));
        return Math.Max(0, _system.InverseForm(CollectionsMarshal.AsSpan(_termUnknowns), CollectionsMarshal.AsSpan(_termValues)));
    }

    /// <summary>The largest change in a step: voltages per unit, currents per unit of the whole load or of 1 MVA. NaN if any is.</summary>
    public double SizePu(ReadOnlySpan<Complex> step)
    {
        var (largest, sum) = (0.0, 0.0);
        for (var phasor = 0; phasor < step.Length; phasor++)
        {
            var (real, imaginary) = (step[phasor].Real * _perUnit[phasor], step[phasor].Imaginary * _perUnit[phasor]);
            var square = real * real + imaginary * imaginary;
            (largest, sum) = (double.MaxNative(largest, square), sum + square);
        }

        return double.IsFinite(sum) ? Math.Sqrt(largest) : double.NaN;
    }

    /// <summary>The sigma, in volts or amperes, with which the step of a phasor is held to zero.</summary>
    public double DampingSigma(int phasor)
    {
        var network = _problem.Network;
        return phasor < network.Nodes.Length ? DampingSigmaPu * _baseVolts[phasor]
            : _converterRatings.TryGetValue(phasor, out var ratedVa) ? ratedVa / _baseVolts[phasor]
            : DampingVa / _baseVolts[phasor];
    }

    /// <summary>Far above what the meters leave unknown, so that iterations converge at once, but not so far that rounding hides the meters.</summary>
    private double ChooseDampingVa()
    {
        var (sum, least) = (0.0, double.PositiveInfinity);
        foreach (var row in _powerRows)
        {
            if (_problem.IsPresent(row))
            {
                (sum, least) = (sum + _problem.Variances[row], Math.Min(least, _problem.Variances[row]));
            }
        }

        var lowest = Math.Min(Math.Max(1e5, 10 * _loadVa), MostDampingOverFinestSigma * Math.Sqrt(least));
        var highest = Math.Max(1e9, 100 * _loadVa);
        return sum == 0 ? highest : Math.Clamp(DampingOverMeterSigma * Math.Sqrt(sum), lowest, highest);
    }

    private void SolveInto(ReadOnlySpan<Complex> from, Span<Complex> step)
    {
        var (unknowns, multipliers, sums) = (_layout.Unknowns, _layout.Multipliers, _problem.Kirchhoff.Sums);
        var pairs = MemoryMarshal.Cast<double, Complex>(_vector.AsSpan());
        for (var node = 0; node < multipliers.Length && !from.IsEmpty; node++)
        {
            if (multipliers[node] >= 0)
            {
                pairs[multipliers[node] >> 1] = -sums[node].Evaluate(from);
            }
        }

        _system.Solve(_vector);
        for (var phasor = 0; phasor < unknowns.Length; phasor++)
        {
            step[phasor] = unknowns[phasor] < 0 ? Complex.Zero : pairs[unknowns[phasor] >> 1];
        }
    }

    private void ToUnknowns(ReadOnlySpan<GradientTerm> gradient)
    {
        _termUnknowns.Clear();
        _termValues.Clear();
        foreach (var term in gradient)
        {
            if (_layout.Unknowns[term.Index] is >= 0 and var unknown)
            {
                _termUnknowns.AddRange(unknown, unknown + 1);
                _termValues.AddRange(term.Weight.Real, -term.Weight.Imaginary);
            }
        }
    }

    private int[] LivePhasorsOf(int row)
    {
        _gradient.Clear();
        _problem.AddGradient(row, _problem.Start, _gradient);
        return [.. _gradient.Select(term => term.Index).Where(phasor => _problem.Kirchhoff.IsLive[phasor])];
    }

    private int[] UnknownsOf(int[] phasors) => [.. Enumerable.Range(0, 2 * phasors.Length).Select(real => _layout.Unknowns[phasors[real / 2]] + real % 2)];

    private void AddKirchhoff()
    {
        foreach (var (node, sum) in _problem.Kirchhoff.Sums.Index())
        {
            for (var k = 0; k < sum.Indices.Length; k++)
            {
                var (multiplier, unknown, weight) = (_layout.Multipliers[node], _layout.Unknowns[sum.Indices[k]], sum.Weights[k]);
                _system.Add(multiplier, unknown, weight.Real);
                _system.Add(multiplier, unknown + 1, -weight.Imaginary);
                _system.Add(multiplier + 1, unknown, weight.Imaginary);
                _system.Add(multiplier + 1, unknown + 1, weight.Real);
            }
        }

        _system.Keep();
    }
}
