using System.CommandLine;
using System.Text.Json.Nodes;

namespace DistSE.Cli.Tests.Release;

public sealed class HelpTests
{
    [Fact]
    public void Every_help_has_an_example_and_is_as_recorded()
    {
        var pages = Paths(CommandTree.Build(), []).Select(path => $"$ {string.Join(' ', ["distse", .. path])} --help\n{Tool.Succeed([.. path, "--help"]).Output}").ToList();
        Assert.All(pages, page => Assert.Matches(@"Example:\s+distse ", page));
        Snapshot.AssertAsRecorded("help.txt", string.Concat(pages));
    }

    [Fact]
    public void Every_example_parses()
    {
        var examples = Discovery.All<Cli.Commands.ICommand>(typeof(CommandTree).Assembly).Select(command => command.Example["distse ".Length..]);
        Assert.All(examples, example => Assert.Empty(CommandTree.Build().Parse(example).Errors));
    }

    [Fact]
    public void The_keys_of_estimation_are_the_flags_of_run()
    {
        var schema = JsonNode.Parse(File.ReadAllText(Repository.File("schemas/config.schema.json")))!;
        var keys = schema["$defs"]!["estimation"]!["properties"]!.AsObject().Select(key => $"--{key.Key.Replace('_', '-')}");
        var flags = CommandTree.Build().Subcommands.Single(command => command.Name == "run").Options.Select(option => option.Name);
        Assert.Equal(flags.Except(["--config", "--port", "--until-end"]).Order(), keys.Order());
    }

    private static IEnumerable<string[]> Paths(Command command, string[] path) =>
        command.Subcommands.SelectMany(child => Paths(child, [.. path, child.Name])).Prepend(path);
}
