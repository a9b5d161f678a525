using System.Numerics;
using CSparse;
using CSparse.Complex.Factorization;
using DistSE.Grid;

namespace DistSE.Estimation.Static;

/// <summary>Brings phasors under Kirchhoff's law by moving the voltages, while the loads' currents and the sources' own voltages stay.</summary>
internal sealed class KirchhoffProjection(SnapshotProblem problem)
{
    private const double PivotTolerance = 1e-3;

    private readonly Network _network = problem.Network;
    private readonly SparseLU _factors = SparseLU.Create(NodalMatrix.Build(problem.Topology, []), ColumnOrdering.MinimumDegreeAtPlusA, PivotTolerance);
    private readonly Complex[] _given = new Complex[problem.Network.Nodes.Length];
    private readonly Complex[] _solved = new Complex[problem.Network.PhasorCount];

    public SnapshotProblem Problem { get; } = problem;

    /// <summary>Adds to some phasors the change that currents injected at the nodes make.</summary>
    public void AddResponse(Complex[] injected, Complex[] phasors)
    {
        _factors.Solve(injected, _solved);
        for (var node = 0; node < _given.Length; node++)
        {
            phasors[node] += _solved[node];
        }

        foreach (var (current, ends, siemens) in SourceTerms())
        {
            phasors[current] += siemens * ResultLayout.Across(_solved, ends.From, ends.To);
        }
    }

    public void Apply(Complex[] phasors)
    {
        for (var node = 0; node < _given.Length; node++)
        {
            _given[node] = -Problem.Kirchhoff.Sums[node].Evaluate(phasors);
        }

        AddResponse(_given, phasors);
    }

    /// <summary>The transpose of <see cref="Apply"/>, on a pull: a function that changes by <c>Re(conj(pull) · change)</c>.</summary>
    public void ApplyTransposed(Complex[] pull)
    {
        pull.AsSpan(0, _given.Length).CopyTo(_given);
        foreach (var (current, ends, siemens) in SourceTerms())
        {
            Kirchhoff.Inject(_given, ends, Complex.Conjugate(siemens) * pull[current]);
        }

        _factors.SolveTranspose(_given, _solved);
        for (var node = 0; node < _given.Length; node++)
        {
            var (phasors, weights) = Problem.Kirchhoff.Sums[node];
            for (var k = 0; k < phasors.Length; k++)
            {
                pull[phasors[k]] -= Complex.Conjugate(weights[k]) * _solved[node];
            }
        }
    }

    /// <summary>How each source current follows the voltage across each of that source's legs.</summary>
    private IEnumerable<(int Current, (int From, int To) Ends, Complex Siemens)> SourceTerms() =>
        from source in _network.Sources.Index()
        from leg in Enumerable.Range(0, source.Item.EmfVolts.Length)
        from other in Enumerable.Range(0, source.Item.EmfVolts.Length)
        select (_network.SourcePhasor(source.Index) + leg, source.Item.LegNodes(other), source.Item.Admittance[leg, other]);
}
