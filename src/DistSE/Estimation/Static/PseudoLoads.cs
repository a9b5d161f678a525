using System.Numerics;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Estimation.Static;

/// <summary>
/// Pseudo-measurements of P and Q for the legs of loads and generators that no meter reads alone. A leg under a meter that
/// adds up several takes its share of that reading. The other loads take the model's power times one factor, which follows
/// the flow at the feeder's head.
/// </summary>
internal sealed class PseudoLoads
{
    // The factor takes out what all loads have in common. Nothing does so for generators, which may be dark or off.
    private const double LoadSigmaFraction = 0.3;
    private const double GeneratorSigmaFraction = 0.5;

    // Of the apparent power: a load at unity power factor in the model is not so in life.
    private const double LeastShare = 0.2;

    private readonly List<Guess> _guesses = [];
    private readonly List<Meter> _meters = [];

    /// <param name="rows">Holds the sensors' rows, and receives the pseudo-measurements'.</param>
    /// <param name="reference">The model's power flow.</param>
    public PseudoLoads(Feeder feeder, KirchhoffSums kirchhoff, Complex[] reference, List<SnapshotRow> rows)
    {
        var (network, sensorRows) = (feeder.Network, rows.Count(row => row.Kind == RowKind.Sensor));
        var guessOf = new Dictionary<(int Phasor, Quantity), Guess>();
        foreach (var (index, injection) in network.Injections.Index().Where(injection => injection.Item.Kind != InjectionKind.Converter))
        {
            foreach (var (place, leg) in injection.Legs.Index().Where(leg => kirchhoff.IsLive[network.InjectionPhasor(index) + leg.Index]))
            {
                var phasor = network.InjectionPhasor(index) + place;
                var isBetweenPhases = leg.From != Node.Ground && leg.To != Node.Ground && network.Nodes[leg.From].IsPhase && network.Nodes[leg.To].IsPhase;
                foreach (var quantity in (Quantity[])[Quantity.ActivePower, Quantity.ReactivePower])
                {
                    var power = new Measurand(quantity, [PhasorForm.Voltage(leg.From, leg.To)], [PhasorForm.Of([(phasor, Complex.One)])]);
                    var guess = new Guess(rows.Count, power.Evaluate(reference), Complex.Abs(power.Power(reference)), injection.Kind == InjectionKind.Load, isBetweenPhases);
                    _guesses.Add(guessOf[(phasor, quantity)] = guess);
                    rows.Add(new SnapshotRow(RowKind.Pseudo, index, power));
                }
            }
        }

        for (var row = 0; row < sensorRows; row++)
        {
            if (rows[row].Measurand is { IsPower: true } power && feeder.Sites[rows[row].Index].Kind is SiteKind.Bus or SiteKind.Injection)
            {
                var legs = power.Currents.SelectMany(current => current.Indices).Distinct();
                Guess[] under = [.. legs.Select(phasor => guessOf.GetValueOrDefault((phasor, power.Quantity))).OfType<Guess>()];
                _meters.Add(new Meter(row, under, power.Currents.Length > 1 ? -1 : feeder.Sites[rows[row].Index].Nodes[0]));
            }
        }

        // The narrowest meter has the last word.
        _meters = [.. _meters.Where(meter => meter.Legs.Length > 0).OrderByDescending(meter => meter.Legs.Length)];
    }

    /// <summary>Sets the pseudo-measurements for the readings that the problem now holds. Returns whether any rests on the factor.</summary>
    /// <param name="distrustedRows">Readings that are not to count as metering a load.</param>
    public bool Fill(SnapshotProblem problem, double loadFactor, ICollection<int> distrustedRows)
    {
        foreach (var guess in _guesses)
        {
            (guess.IsScaled, guess.IsMetered, guess.MeteredEnd) = (guess.IsLoad, false, -1);
            problem.Values[guess.Row] = guess.ModelValue * (guess.IsLoad ? loadFactor : 1);
        }

        foreach (var meter in _meters)
        {
            if (problem.IsPresent(meter.Row) && !distrustedRows.Contains(meter.Row))
            {
                Share(problem, meter);
            }
        }

        foreach (var guess in _guesses)
        {
            var value = problem.Values[guess.Row];
            var size = Math.Max(Math.Abs(value), LeastShare * guess.ModelVa);
            var sigma = (guess.IsLoad ? LoadSigmaFraction : GeneratorSigmaFraction) * size;
            var variance = sigma * sigma + HeldReadings.HouseholdVariance(problem.Rows[guess.Row].Measurand!.Quantity, size);
            problem.Variances[guess.Row] = guess.IsMetered ? double.PositiveInfinity : variance;
        }

        return _guesses.Exists(guess => guess.IsScaled);
    }

    /// <summary>Whether a sensor's row takes the place of pseudo-measurements, or sets their values.</summary>
    public bool IsMeter(int row) => _meters.Exists(meter => meter.Row == row);

    /// <summary>The factor on the model's loads at which their pseudo-measurements add up to what an estimate gives them.</summary>
    public double? FittedFactor(SnapshotProblem problem, Complex[] phasors)
    {
        var (estimated, modelled) = (0.0, 0.0);
        foreach (var guess in _guesses)
        {
            if (guess.IsScaled && problem.Rows[guess.Row].Measurand is { Quantity: Quantity.ActivePower } power)
            {
                (estimated, modelled) = (estimated + power.Evaluate(phasors), modelled + guess.ModelValue);
            }
        }

        return modelled > 0 ? estimated / modelled : null;
    }

    private static void Share(SnapshotProblem problem, Meter meter)
    {
        var (sum, size) = (0.0, 0.0);
        foreach (var leg in meter.Legs)
        {
            (sum, size) = (sum + problem.Values[leg.Row], size + leg.ModelVa + 1);
        }

        // One phase's meter sees only a part of a leg between two phases, which needs a meter at its other end too.
        var seesWholeLegs = meter.Node < 0 || !Array.Exists(meter.Legs, leg => leg.IsBetweenPhases);
        foreach (var leg in meter.Legs)
        {
            if (seesWholeLegs)
            {
                problem.Values[leg.Row] += (problem.Values[meter.Row] - sum) * (leg.ModelVa + 1) / size;
                leg.IsMetered |= meter.Legs.Length == 1;
            }
            else
            {
                leg.IsMetered |= !leg.IsBetweenPhases || (leg.MeteredEnd >= 0 && leg.MeteredEnd != meter.Node);
                leg.MeteredEnd = meter.Node;
            }

            leg.IsScaled &= !seesWholeLegs && !leg.IsMetered;
        }
    }

    /// <param name="Node">The one node that it reads, or -1 for a total.</param>
    private sealed record Meter(int Row, Guess[] Legs, int Node);

    /// <summary>P or Q of one leg, and what this snapshot's meters say of it.</summary>
    private sealed record Guess(int Row, double ModelValue, double ModelVa, bool IsLoad, bool IsBetweenPhases)
    {
        public bool IsScaled { get; set; }

        public bool IsMetered { get; set; }

        public int MeteredEnd { get; set; }
    }
}
