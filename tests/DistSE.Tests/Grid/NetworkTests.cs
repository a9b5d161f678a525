using DistSE.Formats;
using DistSE.Grid;

namespace DistSE.Tests.Grid;

public class NetworkTests
{
    private const string Head = "New Circuit.c basekv=12.47 bus1=s\n";

    [Theory]
    [InlineData("[delta wye]", "a b c")]
    [InlineData("[wye wye]", "a b c")]
    [InlineData("[wye delta]", "a b c ab bc ca")]
    [InlineData("[delta delta]", "a b c ab bc ca")]
    public void A_section_behind_a_delta_winding_gets_line_to_line_voltages(string connections, string phases)
    {
        var network = NetworkFile.ReadScript($"{Head}New Transformer.t buses=[s a] conns={connections} kvs=[12.47 4.16]\nNew Line.l a b");
        var rows = ResultLayout.Of(network).Voltages.Where(row => row.Bus == network.FindBus("b"));

        Assert.Equal(phases, string.Join(' ', rows.Select(row => row.Phase)));
    }

    [Theory]
    [InlineData("", 550)]
    [InlineData("normhkva=600", 600)]
    public void A_transformer_is_rated_at_its_normal_power_on_the_first_winding(string setting, double kva)
    {
        var network = NetworkFile.ReadScript($"{Head}New Transformer.t buses=[s a] conns=[delta wye] kvs=[12.47 0.48] kva=500 {setting}");
        Assert.Equal(kva / (Math.Sqrt(3) * 12.47), network.Branches[0].RatedAmps!.Value, 1e-9);
    }

    [Fact]
    public void Loads_of_another_voltage_or_on_a_dead_phase_are_pointed_out()
    {
        var network = NetworkFile.ReadScript(Head + """
            New Line.l s.1.2 a.1.2 phases=2
            New Load.wye bus1=a.1 phases=1 kv=7.2
            New Load.delta bus1=a.1.2 phases=1 conn=delta kv=12.47
            New Load.high bus1=a.1 phases=1 kv=12.47
            New Load.low bus1=a.1.2 phases=1 conn=delta kv=7.2
            New Load.stranded bus1=a.3 phases=1 kv=7.2
            """);

        Assert.Collection(
            NetworkFindings.Of(new Topology(network)),
            finding => Assert.EndsWith("nothing feeds: load.stranded", finding.Cause),
            finding => Assert.EndsWith("their kW: load.high, load.low", finding.Cause));
    }
}
