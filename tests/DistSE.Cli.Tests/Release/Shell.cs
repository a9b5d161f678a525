using System.Diagnostics;

namespace DistSE.Cli.Tests.Release;

internal static class Shell
{
    private static readonly Lazy<string> Cache = new(() => Succeed(Repository.Root, "dotnet", "nuget", "locals", "global-packages", "--list").Split(": ", 2)[1].Trim());

    /// <summary>Where NuGet has unpacked the restored packages.</summary>
    public static string PackageCache => Cache.Value;

    /// <summary>Runs a program that must succeed in a folder, and returns its standard output.</summary>
    public static string Succeed(string folder, string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true };
        var result = Tool.Run(start);
        Assert.True(result.ExitCode == 0, $"{program} {string.Join(' ', arguments)}: exit {result.ExitCode}\n{result.Output}\n{result.Error}");
        return result.Output;
    }
}
