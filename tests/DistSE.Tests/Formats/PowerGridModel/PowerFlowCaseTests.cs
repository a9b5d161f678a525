using DistSE.Grid;

namespace DistSE.Tests.Formats.PowerGridModel;

/// <summary>power-grid-model's own power-flow cases, each within its own tolerance.</summary>
public class PowerFlowCaseTests
{
    private static readonly string Root = Path.Combine(Repository.SharedRoot, "power-grid-model", "power_flow");

    /// <summary>docs/networks.md gives the reasons.</summary>
    private static readonly string[] Listed = ["handling-of-links/merge-nodes-by-links-1-line", "non-existent-id-update-batch"];

    public static TheoryData<string> Cases => Directory.Exists(Root)
        ? [.. Directory.GetFiles(Root, "params.json", SearchOption.AllDirectories).Select(Name).Except(Listed).Order()]
        : [""];

    [Theory]
    [MemberData(nameof(Cases))]
    public void Voltages_flows_and_injections_agree(string name)
    {
        var validation = new ValidationCase(Repository.Shared($"power-grid-model/power_flow/{name}"));
        var scenarios = validation.Scenarios().ToList();

        Assert.NotEmpty(scenarios);
        foreach (var (model, expected) in scenarios)
        {
            var topology = new Topology(model.Network);
            var wrong = validation.Disagreements(expected, topology, new PowerFlow(topology) { Refines = true }.Solve());
            Assert.True(wrong.Count == 0, $"{wrong.Count} disagree: {string.Join("; ", wrong.Take(4))}");
        }
    }

    [Fact]
    public void The_case_of_ideal_links_differs_by_no_more_than_the_loss_in_links_of_the_documented_impedance()
    {
        // 32, 22 and 10 MVA through 0.5e-8 (1 - j) pu lose 8 W and 8 var in all.
        var validation = new ValidationCase(Repository.Shared($"power-grid-model/power_flow/{Listed[0]}")) { LeastTolerancePu = 9e-6 };
        var (model, expected) = Assert.Single(validation.Scenarios());
        var topology = new Topology(model.Network);

        Assert.Empty(validation.Disagreements(expected, topology, new PowerFlow(topology) { Refines = true }.Solve()));
    }

    private static string Name(string parameters) => Path.GetRelativePath(Root, Path.GetDirectoryName(parameters)!).Replace('\\', '/');
}
