using System.Numerics;
using DistSE.Estimation;
using DistSE.Grid;
using DistSE.Grid.Converters;
using DistSE.Numerics;

namespace DistSE.Simulation;

/// <summary>The feeder as it really is: its loads, sun, source and positions, and the power flow that follows.</summary>
internal sealed class TrueGrid
{
    private const double SecondsPerHour = 3600;
    private const long SecondsPerDay = 86_400;

    private readonly ResultLayout _layout;
    private readonly ConverterFlow _powerFlow;
    private readonly UpstreamGrid _upstream;
    private readonly Sky _sky;
    private readonly IDemand[][] _demands;
    private readonly Complex[] _legVa;
    private Topology _published;
    private long _second;

    public TrueGrid(Network model, SimulationOptions options, RandomStream random)
    {
        _layout = ResultLayout.Of(model);
        _second = options.StartUs / UnixTime.UsPerSecond;
        Topology = new Topology(WithWrongImpedances(model, options.ImpedanceError, random.Fork()));
        _published = Topology.Clone();
        _powerFlow = new ConverterFlow(Topology);
        _upstream = new UpstreamGrid(model.Sources, random.Fork());
        _sky = new Sky(random.Fork());
        var level = random.Uniform(0.7, 0.9);
        _demands = [.. model.Injections.Select(injection => Demands(injection, level, random).ToArray())];
        _legVa = new Complex[_demands.Sum(legs => legs.Length)];
        AddedVa = new Complex[_demands.Length];
        Trips = new int[_demands.Length];
    }

    /// <summary>The true positions; a change takes effect at the next solution.</summary>
    public Topology Topology { get; }

    /// <summary>For each injection, what it draws on top of its usual demand.</summary>
    public Complex[] AddedVa { get; }

    /// <summary>For each injection, how many faults now hold it off.</summary>
    public int[] Trips { get; }

    public double TurnRad => _upstream.TurnRad;

    private double HourOfDay => _second % SecondsPerDay / SecondsPerHour;

    public void Advance()
    {
        _second++;
        _upstream.Advance();
        _sky.Advance();
        var hour = HourOfDay;
        foreach (var legs in _demands)
        {
            foreach (var leg in legs)
            {
                leg.Advance(hour);
            }
        }
    }

    public Estimate Solve(long timeUs)
    {
        var next = 0;
        foreach (var (injection, legs) in _demands.Index())
        {
            foreach (var leg in legs)
            {
                _legVa[next++] = Trips[injection] > 0 ? Complex.Zero : leg.Va + AddedVa[injection] / legs.Length;
            }
        }

        if (_published.Version != Topology.Version)
        {
            _published = Topology.Clone();
        }

        return new Estimate { TimeUs = timeUs, Layout = _layout, Topology = _published, Phasors = _powerFlow.Solve(_legVa, _upstream.EmfVolts()) };
    }

    private static Network WithWrongImpedances(Network model, double error, RandomStream random)
    {
        if (error == 0)
        {
            return model;
        }

        return model.With(model.Elements.Select(element => element is Line line ? Wrong(line) : element));

        Line Wrong(Line line)
        {
            var (resistance, reactance) = (Factor(), Factor());
            var ohms = (Complex[,])line.SeriesOhms.Clone();
            for (var row = 0; row < ohms.GetLength(0); row++)
            {
                for (var column = 0; column < ohms.GetLength(1); column++)
                {
                    ohms[row, column] = new Complex(resistance * ohms[row, column].Real, reactance * ohms[row, column].Imaginary);
                }
            }

            return line with { SeriesOhms = ohms };
        }

        double Factor() => random.Chance(0.5) ? 1 + error : 1 - error;
    }

    private IEnumerable<IDemand> Demands(Injection injection, double level, RandomStream random)
    {
        var nominal = injection.Legs.Select(leg => leg.NominalVa);
        if (injection.Kind == InjectionKind.Converter || injection.HeldVoltagePu is not null)
        {
            return nominal.Select(va => new FixedDemand(va));
        }

        if (SolarPlants.IsSolar(injection))
        {
            return _sky.Plant(nominal, HourOfDay);
        }

        var spread = injection.Kind == InjectionKind.Load ? 0.25 : 0.05;
        var active = level * Math.Exp(spread * random.Normal() - spread * spread / 2);
        var reactive = active * random.Uniform(0.8, 1.2);
        return nominal
            .Select(va => new Complex(active * va.Real, reactive * va.Imaginary))
            .Select(IDemand (va) => injection.Kind == InjectionKind.Load && va.Real > 0 ? new Households(va, HourOfDay, random) : new SteadyDemand(va, random));
    }
}
