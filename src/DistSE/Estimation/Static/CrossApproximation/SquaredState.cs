using System.Numerics;
using DistSE.Grid;

namespace DistSE.Estimation.Static.CrossApproximation;

/// <summary>
/// The method's unknowns, one complex number in each phasor's place. A source's node has <c>U = v²</c> and its angle. A conductor has
/// <c>D = Ui − vi·vj·(cos θij + j sin θij)</c>, kept as this difference because a short line's is tiny. A leg has its power.
/// The identity <c>cos² + sin² = 1</c> gives every other U.
/// </summary>
internal sealed class SquaredState
{
    private readonly Network _network;
    private readonly RadialTree _tree;
    private readonly Complex[] _unknowns;

    // For a conductor, the voltage ahead of its impedance; for a leg, the voltage across it.
    private readonly Complex[] _volts;

    // Their reciprocals at the last linearisation, zero where de-energised.
    private readonly Complex[] _perVolt;

    public SquaredState(Network network, RadialTree tree, Complex[] phasors)
    {
        (_network, _tree) = (network, tree);
        (_unknowns, _volts, _perVolt) = (new Complex[phasors.Length], new Complex[phasors.Length], new Complex[phasors.Length]);
        foreach (var root in tree.Roots)
        {
            _unknowns[root] = new Complex(Square(phasors[root]), phasors[root].Phase);
            _volts[root] = phasors[root];
        }

        foreach (var (node, sending) in tree.Conductors)
        {
            _volts[node] = sending.Evaluate(phasors);
            _unknowns[node] = _volts[node] * Complex.Conjugate(_volts[node] - phasors[node]);
        }

        for (var leg = network.Nodes.Length; leg < phasors.Length; leg++)
        {
            _volts[leg] = AcrossLeg(leg, phasors);
            _unknowns[leg] = _volts[leg] * Complex.Conjugate(phasors[leg]);
        }

        Phasors = [.. phasors];
    }

    /// <summary>A new array after every <see cref="Advance"/>.</summary>
    public Complex[] Phasors { get; private set; }

    /// <summary>Takes the present voltages for the constant matrices.</summary>
    public void Linearize()
    {
        for (var k = 0; k < _volts.Length; k++)
        {
            _perVolt[k] = Reciprocal(_volts[k]);
        }
    }

    /// <summary>How many of an unknown's units make one volt of drop, or one ampere.</summary>
    public double Scale(int phasor) => _volts[phasor].Magnitude;

    /// <summary>Turns the weight on a drop or a leg current into that on its unknown.</summary>
    public Complex OnUnknown(int phasor, Complex weight) => Complex.Conjugate(weight) * _perVolt[phasor];

    /// <summary>The change of every phasor for a small change of the unknowns.</summary>
    public void Spread(ReadOnlySpan<Complex> step, Span<Complex> change)
    {
        foreach (var root in _tree.Roots)
        {
            change[root] = _volts[root] * new Complex(step[root].Real / (2 * _unknowns[root].Real), step[root].Imaginary);
        }

        foreach (var (node, sending) in _tree.Conductors)
        {
            var ahead = sending.Evaluate(change);
            change[node] = ahead + Complex.Conjugate((_unknowns[node] * ahead * _perVolt[node] - step[node]) * _perVolt[node]);
        }

        for (var leg = _network.Nodes.Length; leg < change.Length; leg++)
        {
            change[leg] = Complex.Conjugate(step[leg] * _perVolt[leg]);
        }
    }

    /// <summary>The transpose of <see cref="Spread"/>: turns weights on the phasors into a pull on the unknowns, in place.</summary>
    public void Gather(Span<Complex> weights)
    {
        for (var leg = _network.Nodes.Length; leg < weights.Length; leg++)
        {
            weights[leg] = Complex.Conjugate(OnUnknown(leg, weights[leg]));
        }

        for (var index = _tree.Conductors.Length - 1; index >= 0; index--)
        {
            var (node, sending) = _tree.Conductors[index];
            var onUnknown = OnUnknown(node, weights[node]);
            var onAhead = weights[node] + onUnknown * _unknowns[node] * _perVolt[node];
            for (var k = 0; k < sending.Indices.Length; k++)
            {
                weights[sending.Indices[k]] += onAhead * sending.Weights[k];
            }

            weights[node] = -Complex.Conjugate(onUnknown);
        }

        foreach (var root in _tree.Roots)
        {
            var relative = weights[root] * _volts[root];
            weights[root] = new Complex(relative.Real / (2 * _unknowns[root].Real), -relative.Imaginary);
        }
    }

    /// <summary>Takes a step, and runs the second stage: <c>v = √U</c>, and the branch angles summed down the tree.</summary>
    public void Advance(Complex[] step)
    {
        PhasorArrays.Add(_unknowns, step, 1);
        var phasors = Phasors = new Complex[step.Length];
        foreach (var root in _tree.Roots)
        {
            _volts[root] = phasors[root] = Complex.FromPolarCoordinates(Math.Sqrt(_unknowns[root].Real), _unknowns[root].Imaginary);
        }

        foreach (var (node, sending) in _tree.Conductors)
        {
            // vi·vj·(cos θij − j sin θij) / Ui has the length vj/vi and the angle −θij.
            _volts[node] = sending.Evaluate(phasors);
            phasors[node] = _volts[node] * (1 - Complex.Conjugate(_unknowns[node]) / Square(_volts[node]));
        }

        for (var leg = _network.Nodes.Length; leg < phasors.Length; leg++)
        {
            _volts[leg] = AcrossLeg(leg, phasors);
            phasors[leg] = Complex.Conjugate(_unknowns[leg] * Reciprocal(_volts[leg]));
        }
    }

    private static double Square(Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    private static Complex Reciprocal(Complex value) => value == Complex.Zero ? Complex.Zero : Complex.Conjugate(value) / Square(value);

    private Complex AcrossLeg(int phasor, Complex[] phasors)
    {
        var (from, to) = _network.LegNodes[phasor - _network.Nodes.Length];
        return ResultLayout.Across(phasors, from, to);
    }
}
