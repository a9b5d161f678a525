using System.Numerics;
using DistSE.Grid;

namespace DistSE.Formats.PowerGridModel;

/// <summary>Makes the sources, loads and generators.</summary>
internal sealed class Appliances(BusTable buses, ModelLog log)
{
    // Datasets write 1e40 for an ideal source. Beyond this its current would be lost in rounding.
    private const double StiffestVa = 1e16;

    private static readonly VoltageResponse[] Responses = [VoltageResponse.ConstantPower, new PowerLaw(2), new PowerLaw(1)];

    /// <summary>Null for a component of another kind.</summary>
    public Element? Make(Component row) => row.Type switch
    {
        "source" => Source(row),
        "sym_load" or "asym_load" => Injection(row, InjectionKind.Load),
        "sym_gen" or "asym_gen" => Injection(row, InjectionKind.Generator),
        _ => null,
    };

    /// <summary>The load or generator under a <c>voltage_regulator</c>, whose limits count as the appliance's power does.</summary>
    public static Injection Regulate(Injection injection, Component regulator)
    {
        var (least, most) = (regulator.Optional("q_min") ?? double.NegativeInfinity, regulator.Optional("q_max") ?? double.PositiveInfinity);
        return injection with
        {
            HeldVoltagePu = regulator.Positive("u_ref"),
            ReactiveRangeVar = injection.Kind == InjectionKind.Load ? (least, most) : (-most, -least),
            Response = VoltageResponse.ConstantPower,
        };
    }

    private Source Source(Component row)
    {
        var bus = buses.Find(row, "node");
        var shortCircuitVa = row.Optional("sk") is double.PositiveInfinity ? StiffestVa : Math.Min(row.Positive("sk", 1e10), StiffestVa);
        var ohms = Complex.FromPolarCoordinates(Math.Pow(buses.RatedVolts(bus), 2) / shortCircuitVa, Math.Atan2(1, row.Number("rx_ratio", 0.1)));
        return new Source
        {
            Name = $"source.{row.Id}",
            Place = row.Place,
            Terminals = [SequencePi.Terminal(bus)],
            EmfVolts = SequencePi.Emf(row.Number("u_ref", 1) * buses.Buses[bus].BaseVolts, row.Number("u_ref_angle", 0)),
            Admittance = PhaseMatrix.Balanced(3, 1 / (ohms * row.Positive("z01_ratio", 1)), 1 / ohms),
        };
    }

    /// <summary>Estimation does not use the type, and datasets made for it do not always give a valid one.</summary>
    private VoltageResponse Response(Component row)
    {
        var response = Responses.ElementAtOrDefault(row.Integer("type", sbyte.MinValue, sbyte.MaxValue, 0));
        if (response is null)
        {
            log.Warn("its type is not 0, 1 or 2, so a power flow takes its power as constant", row.Place, row.Subject);
        }

        return response ?? VoltageResponse.ConstantPower;
    }

    private Injection Injection(Component row, InjectionKind kind)
    {
        var bus = buses.Find(row, "node");
        var factor = (kind == InjectionKind.Load ? 1.0 : -1.0) / (row.Type.StartsWith('s') ? 3 : 1);
        double Given(string name, int phase)
        {
            if (row.Optional(name, phase) is null)
            {
                log.Warn("a load or generator without a specified power counts as zero in a power flow", new Place(row.Place.File));
            }

            return factor * (row.Optional(name, phase) ?? 0);
        }

        return new Injection
        {
            Name = $"{(kind == InjectionKind.Load ? "load" : "generator")}.{row.Id}",
            Place = row.Place,
            Kind = kind,
            Terminals = [SequencePi.Terminal(bus)],
            Legs = SequencePi.Legs(bus, buses.Buses[bus].BaseVolts, phase => new Complex(Given("p_specified", phase), Given("q_specified", phase))),
            Response = Response(row),
        };
    }

    private sealed record PowerLaw(int Exponent) : VoltageResponse
    {
        public override (double Active, double Reactive) Factors(double voltagePu) => (Math.Pow(voltagePu, Exponent), Math.Pow(voltagePu, Exponent));
    }
}
