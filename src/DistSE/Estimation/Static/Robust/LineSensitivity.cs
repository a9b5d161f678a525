using System.Numerics;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Estimation.Static.Robust;

/// <summary>What an error in one line's resistance or reactance does, to first order, while the loads' currents and the sources stay.</summary>
internal sealed class LineSensitivity
{
    private readonly Feeder _feeder;
    private readonly SnapshotProblem _problem;
    private readonly Complex[] _phasors;
    private readonly KirchhoffProjection _network;
    private readonly LinearRows _rows;

    public LineSensitivity(Feeder feeder, SnapshotProblem problem, Complex[] phasors)
    {
        (_feeder, _problem, _phasors) = (feeder, problem, phasors);
        _network = new KirchhoffProjection(problem);
        _rows = new LinearRows(problem, phasors);
    }

    /// <summary>For each line's resistance and reactance raised by a fraction: the change of the phasors, and that of what each row reads.</summary>
    public IEnumerable<(Complex[] Phasors, double[] Rows)> All(double fraction)
    {
        foreach (var (index, branch) in _feeder.Network.Branches.Index())
        {
            if (branch is Line line && _problem.Topology[index].Closed)
            {
                yield return Effect(index, line, ohms => fraction * ohms.Real);
                yield return Effect(index, line, ohms => new Complex(0, fraction * ohms.Imaginary));
            }
        }
    }

    private static Complex[] Times(Complex[,] matrix, Complex[] vector, Func<Complex, Complex>? entry = null) =>
        [.. vector.Select((_, row) => vector.Select((value, column) => (entry?.Invoke(matrix[row, column]) ?? matrix[row, column]) * value).Aggregate(Complex.Add))];

    /// <summary>More impedance is a voltage in series, which is a pair of currents at the line's ends.</summary>
    private (Complex[] Phasors, double[] Rows) Effect(int index, Line line, Func<Complex, Complex> extraOhms)
    {
        var ends = line.Terminals[0].Nodes.Zip(line.Terminals[1].Nodes).ToArray();
        var siemens = PhaseMatrix.Invert(line.SeriesOhms);
        var amps = Times(siemens, [.. ends.Select(end => ResultLayout.Across(_phasors, end.First, end.Second))]);
        var extraDrop = Times(line.SeriesOhms, amps, extraOhms);
        var injected = new Complex[_feeder.Network.Nodes.Length];
        foreach (var (end, current) in ends.Zip(Times(siemens, extraDrop)))
        {
            Kirchhoff.Inject(injected, end, current);
        }

        var change = new Complex[_phasors.Length];
        _network.AddResponse(injected, change);
        return (change, [.. _problem.Rows.Select((_, row) => _rows.Change(row, change) + SeriesTerm(row, index, line, extraDrop))]);
    }

    /// <summary>To a meter on the line itself, the voltage in series is a shift of the far end.</summary>
    private double SeriesTerm(int row, int index, Line line, Complex[] extraDrop)
    {
        if (_problem.Rows[row].Kind != RowKind.Sensor || _feeder.Sites[_problem.Rows[row].Index] is not { Kind: SiteKind.Branch } site || site.Index != index)
        {
            return 0;
        }

        var (far, sign) = (line.Terminals[1 - site.Terminal].Nodes, site.Terminal == 0 ? 1 : -1);
        return _rows.Gradient(row).ToArray().Sum(term => Array.IndexOf(far, term.Index) is >= 0 and var conductor ? sign * (term.Weight * extraDrop[conductor]).Real : 0);
    }
}
