using System.Numerics;
using DistSE.Formats;
using DistSE.Grid;

namespace DistSE.Tests.Grid;

public class PowerFlowTests
{
    // 1,000 V behind one ohm can deliver 250 kW at most.
    private const string OneOhm = """
        New Circuit.c phases=1 basekv=1 bus1=s r1=0.5 x1=0
        New Line.l phases=1 bus1=s bus2=a r1=0.5 x1=0 c1=0
        New Load.d phases=1 bus1=a kv=1 kw=10 pf=1
        """;

    private const string Ring = """
        New Circuit.c basekv=12.47 bus1=s
        New Line.head s a length=5 c1=0 c0=0
        New Line.tie s a length=9 c1=0 c0=0
        Open Line.tie 1
        New Load.d bus1=a kw=900

        """;

    [Theory]
    [InlineData(100e3)]
    [InlineData(249e3)]
    [InlineData(-900e3)]
    public void One_load_gets_the_voltage_of_the_quadratic_formula(double watts)
    {
        var phasors = new PowerFlow(new Topology(NetworkFile.ReadScript(OneOhm))) { ConstantPower = true }.Solve([watts]);

        var volts = 500 + Math.Sqrt(250e3 - watts);
        Assert.Equal(0, (phasors[1] - volts).Magnitude, 1e-4);
        Assert.Equal(0, (phasors[2] - watts / volts).Magnitude, 1e-4);
        Assert.Equal(0, (phasors[3] + watts / volts).Magnitude, 1e-4);
    }

    [Fact]
    public void A_load_beyond_the_limit_fails_and_leaves_the_solver_usable()
    {
        var flow = new PowerFlow(new Topology(NetworkFile.ReadScript(OneOhm))) { ConstantPower = true };

        Assert.Contains("does not converge", Assert.Throws<PowerFlowException>(() => flow.Solve([260e3])).Message);
        Assert.Equal(800, flow.Solve([160e3])[1].Magnitude, 1e-5);
    }

    [Fact]
    public void A_load_at_the_jump_of_its_model_settles_at_the_jump()
    {
        // In its band it would pull the voltage 10 mV below the band's edge, and outside 40 mV above it.
        var script = OneOhm + " model=4 cvrwatts=-0.02 vminpu=0.95 kw=47.46";
        Assert.Equal(950, new PowerFlow(new Topology(NetworkFile.ReadScript(script))).Solve()[1].Magnitude, 0.1);
    }

    [Fact]
    public void It_follows_switching_and_gives_zero_where_nothing_feeds()
    {
        var topology = new Topology(NetworkFile.ReadScript(Ring));
        var flow = new PowerFlow(topology);

        topology[0] = new BranchState(Closed: false);
        Assert.All(flow.Solve()[3..9], phasor => Assert.Equal(Complex.Zero, phasor));

        topology[1] = new BranchState(Closed: true);
        var tieAlone = new PowerFlow(new Topology(NetworkFile.ReadScript(Ring + "Close Line.tie 1\nDisable Line.head"))).Solve();
        Assert.Equal(0, (flow.Solve()[3] - tieAlone[3]).Magnitude, 1e-5);
    }

    [Fact]
    public void A_lateral_conducts_again_whatever_was_switched_while_it_was_dead()
    {
        var topology = new Topology(NetworkFile.ReadScript(Ring + "New Line.spur a b\nNew Line.end b c\nNew Load.e bus1=c kw=300"));
        var flow = new PowerFlow(topology);
        var before = flow.Solve();

        foreach (var (headIsClosed, spurIsClosed) in new[] { (true, false), (false, true), (true, true) })
        {
            (topology[0], topology[2]) = (new BranchState(headIsClosed), new BranchState(spurIsClosed));
            flow.Solve();
        }

        Assert.Equal(0, (flow.Solve()[9] - before[9]).Magnitude, 1e-5);
    }

    [Fact]
    public void A_dead_phase_of_a_coupled_line_carries_nothing()
    {
        var topology = new Topology(NetworkFile.ReadScript(Ring + "Open Line.head 1 2\nNew Line.spur a b\nNew Load.e bus1=b kw=900"));
        var phasors = new PowerFlow(topology).Solve();

        Assert.Equal([true, false, true], topology.Energized[^3..]);
        Assert.Equal(Complex.Zero, PhasorForm.BranchCurrent(topology, 2, 0, 4).Evaluate(phasors));
        Assert.All(Kirchhoff.Surplus(topology, phasors), amps => Assert.Equal(0, amps.Magnitude, 1e-6));
    }

    [Fact]
    public void The_star_point_of_an_ungrounded_bank_is_dead_once_the_bank_is_off()
    {
        var topology = new Topology(NetworkFile.ReadScript(Ring + "New Capacitor.bank bus1=a bus2=a.4.4.4"));
        Assert.True(topology.Energized[^1]);

        topology[2] = new BranchState(Closed: false);
        Assert.Equal(Complex.Zero, new PowerFlow(topology).Solve()[6]);
        Assert.False(topology.Energized[^1]);
    }

    [Fact]
    public void Switching_a_shunt_or_a_tie_leaves_the_supply_as_it_was_traced()
    {
        var topology = new Topology(NetworkFile.ReadScript(Ring + "New Capacitor.bank bus1=a"));
        var live = topology.Energized;

        (topology[1], topology[2]) = (new BranchState(Closed: true), new BranchState(Closed: false));

        Assert.Same(live, topology.Energized);
        Assert.All(topology.Admittance(2).Cast<Complex>(), siemens => Assert.Equal(Complex.Zero, siemens));
        Assert.True(new Topology(topology.Network)[2].Closed);
    }

    [Fact]
    public void Any_order_of_switching_gives_the_topology_of_a_model_written_so()
    {
        var network = NetworkFile.ReadScript(Ring + """
            Open Line.head 1 2
            New Line.spur a b
            New Capacitor.star bus1=b bus2=b.4.4.4
            New Capacitor.delta bus1=b conn=delta
            New Capacitor.wye bus1=a
            New Transformer.t buses=[b low] kvs=[12.47 0.4]
            """);
        var (topology, random) = (new Topology(network), new Random(1));
        for (var round = 0; round < 200; round++)
        {
            // Some flips follow each other without the supply being asked for in between.
            foreach (var branch in random.GetItems<int>([0, 1, 2, 3, 4, 5, 6], 1 + round % 3))
            {
                topology[branch] = new BranchState(!topology[branch].Closed);
            }

            var branches = network.Branches.Select((branch, index) => branch with { InitialState = topology[index] });
            var written = new Topology(network.With([.. network.Sources, .. branches, .. network.Injections]));
            Assert.Equal(written.Energized, topology.Energized);
            Assert.All(Enumerable.Range(0, 7), branch => Assert.Equal(written.Admittance(branch), topology.Admittance(branch)));
        }
    }

    [Fact]
    public void A_long_corridor_of_held_voltages_has_the_angles_of_the_power_formula()
    {
        // Unloaded, its charging is past resonance. Each load sits on the edge of its band.
        const int Spans = 24;
        const double Volts = 138e3 * 1.05, Ohms = 20, StationWatts = 5e6;
        var stations = Enumerable.Range(1, Spans).Select(span => $"""
            New Line.l{span} b{span - 1} b{span} r1=0 r0=0 x1={Ohms} x0=60 c1=6000 c0=2000
            New Load.d{span} bus1=b{span} kv=138 kw=60000 kvar=20000
            New Generator.g{span} bus1=b{span} kv=138 kw=55000 model=3 vpu=1.05 maxkvar=1e6 minkvar=-1e6

            """);
        var script = "New Circuit.c basekv=138 pu=1.05 bus1=b0 z1=[0 20]\n" + string.Concat(stations);

        var phasors = new PowerFlow(new Topology(NetworkFile.ReadScript(script))).Solve();

        var lagRad = Enumerable.Range(1, Spans - 1).Sum(beyond => Math.Asin(beyond * StationWatts * Ohms / (Volts * Volts)));
        var expected = Complex.FromPolarCoordinates(Volts / Math.Sqrt(3), phasors[3].Phase - lagRad);
        Assert.All([0, 1, 2], phase => Assert.Equal(0, (phasors[3 * Spans + phase] - expected * PhaseMatrix.Rotation(phase)).Magnitude, 1.0));
    }

    [Fact]
    public void A_tap_between_two_steps_gives_the_ratio_between_them()
    {
        var topology = new Topology(NetworkFile.ReadScript("New Circuit.c basekv=12.47 bus1=s\nNew Transformer.t buses=[s a] ppm=0"));
        topology[0] = new BranchState(Closed: true, TapSteps: 2.5);
        var phasors = new PowerFlow(topology).Solve();

        Assert.Equal(1 + 2.5 * 0.00625, (phasors[3] / phasors[0]).Real, 1e-12);
    }
}
