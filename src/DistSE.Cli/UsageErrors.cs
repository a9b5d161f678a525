using System.CommandLine;

namespace DistSE.Cli;

/// <summary>Says what is wrong with a command line.</summary>
internal static class UsageErrors
{
    public static void Write(ParseResult parsed, string[] arguments, TextWriter error)
    {
        var command = parsed.CommandResult.Command;
        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens.Count == 0)
        {
            parsed.RootCommandResult.Command.Parse([.. arguments, "--help"]).Invoke(new InvocationConfiguration { Output = error });
            return;
        }

        // What follows a misspelt word is misread as well, so the word is told alone.
        foreach (var cause in Misspelling(parsed) is { } misspelling ? [misspelling] : parsed.Errors.Select(found => found.Message))
        {
            error.WriteLine($"error: {cause}");
        }

        error.WriteLine("Add --help to see the arguments and an example.");
    }

    /// <summary>The first unknown command or flag. The parser takes an unknown flag for a file, where the command has room for one.</summary>
    public static string? Misspelling(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [var word, ..] && !IsFlag(word))
        {
            return $"there is no command '{word}'{Spelling.Hint(word, command.Subcommands.Select(known => known.Name))}";
        }

        var files = command.Arguments.SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? []).Select(token => token.Value);
        return files.Concat(parsed.UnmatchedTokens).FirstOrDefault(IsFlag) is { } flag
            ? $"{command.Name} has no flag '{flag}'{Hint(flag, [.. command.Options.Select(known => known.Name)])}"
            : null;
    }

    private static bool IsFlag(string word) => word is ['-', '-', ..] || (word is ['-', var first, ..] && char.IsLetter(first) && !File.Exists(word));

    // There are no short flags, so -o is taken for the start of a long one.
    private static string Hint(string flag, string[] known) =>
        known.Where(name => name.StartsWith($"--{flag.TrimStart('-')}", StringComparison.Ordinal)).ToList() is [var only]
            ? $"; did you mean {only}?"
            : flag.Length > 2 ? Spelling.Hint(flag, known) : "";
}
