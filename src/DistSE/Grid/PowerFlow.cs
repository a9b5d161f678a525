using System.Numerics;
using CSparse;
using CSparse.Complex.Factorization;

namespace DistSE.Grid;

/// <summary>The loads and sources have no steady state, or none was found.</summary>
internal sealed class PowerFlowException(string message) : Exception(message);

/// <summary>
/// Solves a network for its phasors, following the topology that it was given. The nodal matrix, with each load as its
/// nominal admittance, is factorised once for a topology; an iteration injects what the loads draw beyond that, and each
/// solve starts from the last. <see cref="NewtonFlow"/> takes over where that fails or a generator holds a voltage.
/// Not for several threads at once.
/// </summary>
internal sealed class PowerFlow(Topology topology)
{
    internal const double PivotTolerance = 1e-3;

    private const double TolerancePu = 1e-10;

    // Stiff switches and floating sections leave rounding noise that no iteration removes.
    private const double NoisePu = 1e-8;

    // Some load models jump at the edge of their band, so that a load at the edge has no exact solution. OpenDSS's own tolerance.
    private const double ChatterPu = 1e-4;
    private const int StalledIterations = 10;

    // Most solves end before acceleration would pay.
    private const int PlainIterations = 4;
    private const int MostIterations = 100;
    private const int MostRefinements = 30;

    private readonly Network _network = topology.Network;
    private readonly Complex[] _injected = new Complex[topology.Network.Nodes.Length];
    private Complex[] _volts = new Complex[topology.Network.Nodes.Length];
    private Complex[] _previous = new Complex[topology.Network.Nodes.Length];
    private (NewtonFlow Newton, SparseLU Factors, int Version)? _linear;
    private AndersonMixer? _mixer;
    private bool _isWarm;

    /// <summary>Whether every leg draws exactly the power given, whatever its voltage response or held voltage.</summary>
    public bool ConstantPower { get; init; }

    /// <summary>Whether to go on to the last digits, at several times the cost.</summary>
    public bool Refines { get; init; }

    private LegLaws Legs => field ??= new LegLaws(_network, ConstantPower);

    /// <summary>The network's phasors, in a new array; zero where de-energised.</summary>
    /// <param name="legVa">In place of the nominal power of each injection leg, in the order of the phasors.</param>
    /// <param name="sourceEmf">In place of each source's own voltages.</param>
    /// <exception cref="PowerFlowException">No solution was found.</exception>
    public Complex[] Solve(Complex[]? legVa = null, Complex[][]? sourceEmf = null)
    {
        sourceEmf ??= [.. _network.Sources.Select(source => source.EmfVolts)];
        _linear = _linear?.Version == topology.Version ? _linear : Factorise();
        var (newton, factors, _) = _linear.Value;
        var sourceAmps = SourceInjections(sourceEmf);
        Legs.SetPowers(legVa);
        var guess = _isWarm ? [.. _volts] : _network.StartingVolts;
        _isWarm = (Legs.Holds.Length == 0 && Iterate(factors, sourceAmps)) || SolveByNewton(newton, sourceAmps, guess);
        if (!_isWarm)
        {
            Array.Clear(_volts);
            throw new PowerFlowException("the power flow does not converge: the loads may be more than the network can carry");
        }

        return Refines ? Refine(factors, sourceEmf) : Phasors(sourceEmf);
    }

    /// <summary>Null where a factorisation finds no pivot, which CSparse reports with the base class of exceptions.</summary>
    internal static T? UnlessSingular<T>(Func<T> factorise)
        where T : class
    {
        try
        {
            return factorise();
        }
        catch (Exception exception) when (exception.GetType() == typeof(Exception))
        {
            return null;
        }
    }

    private (NewtonFlow, SparseLU, int) Factorise()
    {
        Legs.Connect(topology.Energized);
        var matrix = NodalMatrix.Build(topology, Legs.Siemens);
        var factors = UnlessSingular(() => SparseLU.Create(matrix, ColumnOrdering.MinimumDegreeAtPlusA, PivotTolerance))
            ?? throw new PowerFlowException("the network's equations are singular: some section has no path to ground at all");
        return (new NewtonFlow(_network, matrix, factors, Legs), factors, topology.Version);
    }

    private bool SolveByNewton(NewtonFlow newton, Complex[] sourceAmps, Complex[]? guess)
    {
        var solved = newton.Solve(sourceAmps, guess);
        _volts = solved ?? _volts;
        return solved is not null;
    }

    private Complex[] SourceInjections(Complex[][] sourceEmf)
    {
        var amps = new Complex[_volts.Length];
        foreach (var (index, source) in _network.Sources.Index())
        {
            for (var leg = 0; leg < source.EmfVolts.Length; leg++)
            {
                for (var other = 0; other < source.EmfVolts.Length; other++)
                {
                    Kirchhoff.Inject(amps, source.LegNodes(leg), source.Admittance[leg, other] * sourceEmf[index][other]);
                }
            }
        }

        return amps;
    }

    private bool Iterate(SparseLU factors, Complex[] sourceAmps)
    {
        var (least, leastAt) = (double.MaxValue, 0);
        _mixer?.Restart();
        for (var iteration = 1; iteration <= MostIterations; iteration++)
        {
            sourceAmps.CopyTo(_injected, 0);
            Legs.InjectExcess(_volts, _injected);
            (_volts, _previous) = (_previous, _volts);
            factors.Solve(_injected, _volts);
            var change = LargestChangePu();
            (least, leastAt) = change < 0.99 * least ? (change, iteration) : (least, leastAt);
            if (change < TolerancePu || (change < NoisePu && leastAt < iteration))
            {
                return true;
            }

            if (!double.IsFinite(change) || iteration - leastAt >= StalledIterations)
            {
                return change < ChatterPu;
            }

            if (iteration > PlainIterations)
            {
                (_mixer ??= new AndersonMixer(_network)).Mix(_previous, _volts);
            }
        }

        return false;
    }

    private Complex[] Refine(SparseLU factors, Complex[][] sourceEmf)
    {
        var phasors = Phasors(sourceEmf);
        var surplus = Kirchhoff.Surplus(topology, phasors);
        var lastChange = NoisePu;
        for (var round = 0; round < MostRefinements; round++)
        {
            factors.Solve(surplus, _injected);
            _previous = [.. _volts.Zip(_injected, Complex.Add)];
            if (LargestChangePu() is var change && !(change < lastChange))
            {
                break;
            }

            (_volts, _previous, lastChange) = (_previous, _volts, change);
            phasors = Phasors(sourceEmf);
            surplus = Kirchhoff.Surplus(topology, phasors);
        }

        // The drop across a stiff source is mostly rounding, so its current is better known from what the network takes.
        for (var leg = Legs.Count; leg < _network.LegNodes.Length; leg++)
        {
            if (_network.LegNodes[leg] is (not Node.Ground and var node, Node.Ground))
            {
                (phasors[_volts.Length + leg], surplus[node]) = (phasors[_volts.Length + leg] + surplus[node], 0);
            }
        }

        return phasors;
    }

    private double LargestChangePu()
    {
        var largest = 0.0;
        for (var node = 0; node < _volts.Length; node++)
        {
            var change = _volts[node] - _previous[node];
            largest = Math.Max(largest, (Math.Abs(change.Real) + Math.Abs(change.Imaginary)) / _network.BaseVolts(node));
        }

        return largest;
    }

    private Complex[] Phasors(Complex[][] sourceEmf)
    {
        var phasors = new Complex[_network.PhasorCount];
        _volts.CopyTo(phasors, 0);
        for (var leg = 0; leg < Legs.Count; leg++)
        {
            phasors[_volts.Length + leg] = Legs.Amps(leg, _volts);
        }

        foreach (var (index, source) in _network.Sources.Index())
        {
            for (var other = 0; other < source.EmfVolts.Length; other++)
            {
                var (from, to) = source.LegNodes(other);
                var drop = ResultLayout.Across(_volts, from, to) - sourceEmf[index][other];
                for (var leg = 0; leg < source.EmfVolts.Length; leg++)
                {
                    phasors[_network.SourcePhasor(index) + leg] += source.Admittance[leg, other] * drop;
                }
            }
        }

        return phasors;
    }
}
