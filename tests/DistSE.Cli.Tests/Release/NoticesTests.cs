using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using DistSE.Cli.Web;

namespace DistSE.Cli.Tests.Release;

/// <summary>Holds THIRD-PARTY-NOTICES.md to the tool's dependencies, and to what their packages say of themselves.</summary>
public sealed class NoticesTests
{
    private static readonly string Notices = File.ReadAllText(Repository.File("THIRD-PARTY-NOTICES.md")).ReplaceLineEndings("\n");

    [Fact]
    public void The_packages_listed_are_those_that_the_tool_carries_each_under_its_declared_licence()
    {
        var listed = Rows("Packages").SelectMany(row => row[0].Split(", ").Select(id => (id, row[1]))).ToDictionary();
        var carried = Carried();
        Assert.Equal(carried.Keys.Order(), listed.Keys.Order());

        // These two give their licence as a file.
        Assert.All(carried.Keys.Except(["Apache.Avro", "librdkafka.redist"]), id => Assert.Equal(Element(id, carried[id], "license").Value, listed[id]));
        Assert.All(listed.Values.SelectMany(licences => licences.Split(" OR ")), licence => Assert.Contains($"spdx.org/licenses/{licence}.html", Notices));
    }

    [Fact]
    public void The_source_named_for_the_LGPL_library_is_that_of_the_version_carried() =>
        Assert.Contains($"/tree/{Element("CSparse", Carried()["CSparse"], "repository").Attribute("commit")!.Value})", Notices);

    [Fact]
    public void Every_native_file_is_listed()
    {
        var patterns = Rows("Native libraries").SelectMany(row => row[1].Split(", ")).Select(name => name.Trim('`')).ToList();
        var native = Directory.GetFiles(Path.Combine(FolderOf("librdkafka.redist", Carried()["librdkafka.redist"]), "runtimes"), "*", SearchOption.AllDirectories);
        Assert.NotEmpty(native);
        Assert.All(native, file => Assert.Contains(patterns, pattern => System.IO.Enumeration.FileSystemName.MatchesSimpleExpression(pattern, Path.GetFileName(file))));
    }

    [Fact]
    public void The_embedded_scripts_keep_their_licence_comments_and_are_of_the_version_listed()
    {
        var bundle = Assets.Read(Assets.ChartLibrary);
        Assert.All(["Licensed to the Apache Software Foundation", "Baidu Inc.", "Microsoft Corporation"], holder => Assert.Contains(holder, bundle));
        Assert.Contains($"version=\"{Regex.Match(Notices, @"echarts\.apache\.org\) ([\d.]+)").Groups[1].Value}\"", bundle);
    }

    /// <summary>The cells of the table under a heading.</summary>
    private static IEnumerable<string[]> Rows(string heading) =>
        Notices.Split("\n## ").Single(section => section.StartsWith($"{heading}\n", StringComparison.Ordinal)).Split('\n')
            .Where(line => line.StartsWith("| ", StringComparison.Ordinal)).Skip(1).Select(line => line.Split('|', StringSplitOptions.TrimEntries)[1..]);

    /// <summary>Each package's version, by its id.</summary>
    private static Dictionary<string, string> Carried() =>
        JsonNode.Parse(File.ReadAllText(Repository.File("src/DistSE.Cli/packages.lock.json")))!["dependencies"]!["net10.0"]!.AsObject()
            .Where(package => (string?)package.Value!["type"] != "Project").ToDictionary(package => package.Key, package => (string)package.Value!["resolved"]!);

    private static string FolderOf(string id, string version) => Path.Combine(Shell.PackageCache, id.ToLowerInvariant(), version);

    private static XElement Element(string id, string version, string name) =>
        XDocument.Load(Directory.GetFiles(FolderOf(id, version), "*.nuspec").Single()).Descendants().Single(element => element.Name.LocalName == name);
}
