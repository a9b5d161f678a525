using System.Globalization;
using System.IO.Compression;
using System.Security;
using System.Text.Json.Nodes;

namespace DistSE.Cli.Tests.Release;

/// <summary>Packs the source once, into a folder of its own, so that the build under test is left alone.</summary>
public sealed class Packages : IDisposable
{
    /// <summary>A build server would outlive the test, and hold its output open.</summary>
    internal const string NoServers = "--disable-build-servers";

    public Packages() => Shell.Succeed(
        Repository.Root, "dotnet", "pack", SourceFilter(), "--artifacts-path", Folder["build"], "--output", Feed, NoServers, "-m:1",
        "-p:RunAnalyzers=false", "-p:EnforceCodeStyleInBuild=false", "-p:RestoreLockedMode=true", "-p:NuGetAudit=false");

    internal ScratchFolder Folder { get; } = new();

    internal string Feed => Folder["feed"];

    public void Dispose() => Folder.Dispose();

    private string SourceFilter()
    {
        var projects = new JsonArray("src/DistSE/DistSE.csproj", "src/DistSE.Stream/DistSE.Stream.csproj", "src/DistSE.Cli/DistSE.Cli.csproj");
        var filter = new JsonObject { ["solution"] = new JsonObject { ["path"] = Repository.File("DistSE.Stream.sln"), ["projects"] = projects } };
        return Folder.Write("source.slnf", filter.ToJsonString());
    }
}

public sealed class PackageTests(Packages packages) : IClassFixture<Packages>
{
    private const string ToolFolder = "tools/net10.0/any/";

    private static readonly string Version = typeof(CommandTree).Assembly.GetName().Version!.ToString(3);
    private static readonly string Network = Repository.File("samples/ieee33/Master.dss");

    [Theory]
    [InlineData("DistSE", "lib/net10.0/DistSE.Core.xml")]
    [InlineData("DistSE.Stream", "lib/net10.0/DistSE.Stream.xml")]
    [InlineData("DistSE.Cli", $"{ToolFolder}CSparse.dll", $"{ToolFolder}THIRD-PARTY-NOTICES.md")]
    public void A_package_holds_its_documents(string id, params string[] own)
    {
        string[] expected = ["README.md", "THIRD-PARTY-NOTICES.md", .. own];
        Assert.Empty(expected.Except(FilesOf(id)));
    }

    [Theory]
    [InlineData("DistSE", "lib/net10.0/DistSE.Core.dll")]
    [InlineData("DistSE.Stream", "lib/net10.0/DistSE.Stream.dll")]
    public void A_library_carries_nobody_elses_code(string id, string own) =>
        Assert.Equal([own], FilesOf(id).Where(file => file.EndsWith(".dll", StringComparison.Ordinal)));

    [Fact]
    public void The_tool_carries_the_licence_files_of_its_libraries()
    {
        List<string> expected = ["librdkafka.redist/LICENSES.txt", "Apache.Avro/LICENSE", "Newtonsoft.Json/LICENSE.md", "System.Numerics.Tensors/THIRD-PARTY-NOTICES.TXT"];
        expected.AddRange(File.Exists("/usr/share/common-licenses/LGPL-2.1") ? ["CSparse/LGPL-2.1"] : []);
        Assert.Empty(expected.Select(file => $"{ToolFolder}licenses/{file}").Except(FilesOf("DistSE.Cli")));
    }

    [Fact]
    public void The_installed_tool_runs_the_demo_and_a_replay_in_an_empty_folder()
    {
        using var empty = new ScratchFolder();
        Shell.Succeed(empty.Root, "dotnet", "tool", "install", "DistSE.Cli", "--tool-path", "tool", "--source", packages.Feed);
        string Distse(params string[] arguments) => Shell.Succeed(empty.Root, empty["tool/distse"], arguments);

        Assert.Contains("pu", Distse("demo", "--seconds", "2", "--port", "0"));
        Distse("simulate", Network, "--duration", "90s", "--out", "day");
        Distse("replay", "day/pmu.csv.gz", "day/scada.csv.gz", "--network", "day/network.dss", "--sensors", "day/sensors.csv", "--every", "10s", "--out", "results");
        Assert.Equal(33 * 3, File.ReadLines(empty["results/voltages.csv"]).Count(row => row.StartsWith("2026-06-15T10:01:20.000Z", StringComparison.Ordinal)));
    }

    [Fact]
    public void The_sample_builds_against_the_packed_library_and_follows_a_rising_load()
    {
        using var project = new ScratchFolder();
        foreach (var file in Directory.GetFiles(Repository.File("samples/Library")))
        {
            File.Copy(file, project[Path.GetFileName(file)]);
        }

        project.Write("nuget.config", OfflineSources());
        Shell.Succeed(project.Root, "dotnet", "build", "--output", "bin", Packages.NoServers, $"-p:RestorePackagesPath={packages.Folder["restored"]}", "-p:NuGetAudit=false");

        var lines = Shell.Succeed(project.Root, "dotnet", "bin/Library.dll", Network, "sensors.csv").Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var lowestPu = lines.Select(line => double.Parse(line.Split(' ')[4], CultureInfo.CurrentCulture)).ToList();
        Assert.Equal(5, lines.Length);

        // At its full 3,918 kW this feeder's lowest voltage is 0.913 pu, so at 3,200 kW it is near 0.93.
        Assert.InRange(lowestPu[^1], 0.92, 0.94);
        Assert.True(lowestPu[^1] < lowestPu[0], string.Join('\n', lines));
    }

    private List<string> FilesOf(string id)
    {
        using var package = ZipFile.OpenRead(Path.Combine(packages.Feed, $"{id}.{Version}.nupkg"));
        return [.. package.Entries.Select(entry => entry.FullName)];
    }

    /// <summary>Dependencies come from NuGet's cache, but never our own packages, of which it may hold an older build.</summary>
    private string OfflineSources() => $"""
        <configuration>
          <packageSources>
            <clear />
            <add key="packed" value="{SecurityElement.Escape(packages.Feed)}" />
            <add key="cache" value="{SecurityElement.Escape(Shell.PackageCache)}" />
          </packageSources>
          <packageSourceMapping>
            <clear />
            <packageSource key="packed"><package pattern="DistSE*" /></packageSource>
            <packageSource key="cache"><package pattern="*" /></packageSource>
          </packageSourceMapping>
        </configuration>
        """;
}
