using DistSE.Formats.Tables;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Formats.PowerGridModel;

/// <summary>
/// Turns a dataset's sensors into one sensor and reading for each quantity and phase, named as <c>12.p.a</c>.
/// A symmetric sensor repeats its per-unit value and sigma on each phase.
/// </summary>
/// <param name="elements">By id; null for an appliance that is switched off.</param>
internal sealed class SensorRows(Network network, BusTable buses, IReadOnlyDictionary<int, Element?> elements, ModelLog log)
{
    private const int NodeTerminal = 9;

    private readonly ILookup<int, Element> _appliancesAtBus =
        network.Sources.Concat<Element>(network.Injections).ToLookup(appliance => appliance.Terminals[0].Bus);

    public List<Sensor> Sensors { get; } = [];

    public List<Reading> Readings { get; } = [];

    public void Add(Component row)
    {
        var isSymmetric = row.Type.StartsWith('s');
        var site = row.Type.Contains("voltage", StringComparison.Ordinal) ? AtBus(buses.Find(row, "measured_object")) : Locate(row);
        if (site is null)
        {
            log.Ignore("sensor of something switched off, or of a node without appliances", row.Place);
            return;
        }

        for (var phase = 0; phase < 3; phase++)
        {
            var lagRad = isSymmetric ? phase * Math.Tau / 3 : 0;
            switch (row.Type[(isSymmetric ? 4 : 5)..])
            {
                case "voltage_sensor": AddVoltage(row, site, phase, isSymmetric ? 1 / Math.Sqrt(3) : 1, lagRad); break;
                case "power_sensor": AddPower(row, site, phase, isSymmetric ? 1.0 / 3 : 1); break;
                default: AddCurrent(row, site, phase, lagRad); break;
            }
        }
    }

    private Site AtBus(int bus) => new($"bus.{network.Buses[bus].Name}", 1, bus, Sign: -1);

    private Site? Locate(Component row)
    {
        var type = row.Integer("measured_terminal_type", 0, NodeTerminal);
        if (type == NodeTerminal)
        {
            return AtNode(row, buses.Find(row, "measured_object"));
        }

        var id = row.Integer("measured_object", int.MinValue, int.MaxValue);
        if (!elements.TryGetValue(id, out var element))
        {
            throw row.Refuse($"measured_object {id} is not a branch or an appliance");
        }

        var (terminal, sign) = (type, element) switch
        {
            (_, null) => (0, 0),
            (0 or 1, Branch { Terminals.Length: 2 }) => (type, 1),
            (6 or 7 or 8, Branch { Terminals.Length: 3 }) => (type - 6, 1),
            (3, Branch { Terminals.Length: 1 }) or (4, Injection { Kind: InjectionKind.Load }) => (0, 1),
            (2, Source) or (5, Injection { Kind: InjectionKind.Generator }) => (0, -1),
            _ => throw row.Refuse($"measured_terminal_type {type} does not suit {element.Name}"),
        };
        var isParted = element is Branch { InitialState.Closed: false } open && (open.PartingConductors?.Contains(3 * terminal) ?? true);
        return element is null || isParted ? null : new Site(element.Name, terminal + 1, element.Terminals[terminal].Bus, sign);
    }

    /// <summary>A node's injection includes its sources, which a bus's power does not.</summary>
    private Site? AtNode(Component row, int bus) => _appliancesAtBus[bus].ToList() switch
    {
        [] => null,
        [Source only] => new Site(only.Name, 1, bus, Sign: -1),
        [Source, ..] => throw row.Refuse("a node sensor where a source shares the node with other appliances is not supported"),
        _ => AtBus(bus),
    };

    private void AddVoltage(Component row, Site site, int phase, double scale, double lagRad)
    {
        var sigma = row.Optional("u_sigma") * scale;
        Add(row, site, phase, Quantity.VoltageMagnitude, row.Optional("u_measured", phase) * scale, sigma);
        if (row.Optional("u_angle_measured", phase) is { } angle)
        {
            Add(row, site, phase, Quantity.VoltageAngle, angle - lagRad, sigma / network.Buses[site.Bus].BaseVolts);
        }
    }

    private void AddPower(Component row, Site site, int phase, double scale)
    {
        var shared = row.Optional("power_sigma") / Math.Sqrt(2);
        double? Sigma(string name, int of) => row.Optional(name, of) ?? shared;
        var (activeSigma, reactiveSigma) = (Sigma("p_sigma", phase), Sigma("q_sigma", phase));
        var isRemoved = Enumerable.Range(0, 3).Any(each => Sigma("p_sigma", each) + Sigma("q_sigma", each) is double.PositiveInfinity);
        var sigmaScale = isRemoved ? double.PositiveInfinity : scale;
        Add(row, site, phase, Quantity.ActivePower, row.Optional("p_measured", phase) * scale * site.Sign, activeSigma * sigmaScale);
        Add(row, site, phase, Quantity.ReactivePower, row.Optional("q_measured", phase) * scale * site.Sign, reactiveSigma * sigmaScale);
    }

    private void AddCurrent(Component row, Site site, int phase, double lagRad)
    {
        var (angleRad, sigmaRad) = (row.Optional("i_angle_measured", phase), row.Optional("i_angle_sigma"));
        var isGlobal = row.Integer("angle_measurement_type", 0, 1) == 1;
        var lag = !isGlobal && angleRad is { } behind && double.IsFinite(behind) && sigmaRad is > 0 and < double.PositiveInfinity
            ? (behind, sigmaRad.Value)
            : ((double, double)?)null;
        Add(row, site, phase, Quantity.CurrentMagnitude, row.Optional("i_measured", phase), row.Optional("i_sigma"), lag);
        if (isGlobal)
        {
            Add(row, site, phase, Quantity.CurrentAngle, angleRad - lagRad, sigmaRad);
        }
    }

    private void Add(Component row, Site site, int phase, Quantity quantity, double? value, double? sigma, (double Rad, double SigmaRad)? lag = null)
    {
        if (value is not { } measured || sigma is not < double.PositiveInfinity)
        {
            log.Ignore("reading without a value or a finite sigma", row.Place);
            return;
        }

        if (!double.IsFinite(measured) || sigma <= 0)
        {
            throw row.Refuse("its value must be finite and its sigma above zero");
        }

        var name = SensorUnits.Name(quantity);
        var unit = SensorUnits.Find(quantity, "")!;
        var sensor = new Sensor
        {
            Id = $"{row.Id}.{name}.{"abc"[phase]}",
            Class = MeterClass.Scada,
            Quantity = quantity,
            Element = site.Element,
            Terminal = site.Terminal,
            Phase = "abc"[phase].ToString(),
            Unit = unit,
            SiPerUnit = SensorUnits.SiPerUnit(quantity, unit, 0),
            Sigma = sigma.Value,
            Lag = lag,
            Place = row.Place,
        };
        Readings.Add(new Reading(Sensors.Count, 0, sensor.IsAngle ? Math.IEEERemainder(measured, Math.Tau) : measured));
        Sensors.Add(sensor);
    }

    /// <param name="Sign">Turns the dataset's sign of power into that of power drawn from the bus.</param>
    private sealed record Site(string Element, int Terminal, int Bus, int Sign);
}
