using System.Net;
using DistSE.Estimation;
using DistSE.Stream.Kafka;
using DistSE.Stream.Pipeline;

namespace DistSE.Stream.Configuration;

/// <summary>Reads the YAML configuration.</summary>
internal static class SettingsFile
{
    private static readonly string[] NetworkNames = ["network.dss", "network.json", "network.m"];

    /// <exception cref="InputException">With everything that is wrong in the file.</exception>
    public static Settings Read(string path, Func<string, string?>? environment = null)
    {
        var file = new YamlFile(path, environment ?? Environment.GetEnvironmentVariable);
        var root = file.Load();
        root.Parsed<int>("version", $"a version that this release reads ({Settings.Version})", text => text == $"{Settings.Version}" ? Settings.Version : null);

        var defaults = new Settings();
        var estimation = ReadEstimation(root, defaults.Estimation);
        var (checkpoints, http) = (root.Section("checkpoints"), root.Section("http"));
        var settings = new Settings
        {
            Kafka = root.Section("kafka") is { } kafka ? ConnectionSections.ReadKafka(kafka) : null,
            Influx = root.Section("influx") is { } influx ? ConnectionSections.ReadInflux(influx, file.Environment) : null,
            Estimation = estimation,
            Feeders = [.. root.Sections("feeders").Select(feeder => ReadFeeder(feeder, estimation)), .. ReadFeedersFolder(root, estimation)],
            CheckpointFolder = checkpoints?.Path("folder") ?? file.Resolve(defaults.CheckpointFolder),
            CheckpointEvery = checkpoints?.SpanUs("every") is { } everyUs ? TimeSpan.FromMicroseconds(everyUs) : defaults.CheckpointEvery,
            HttpHost = ReadHost(http) ?? defaults.HttpHost,
            HttpPort = http?.Whole("port", 0, IPEndPoint.MaxPort),
            BufferBytes = (long?)root.Whole("buffer_mb", 1, 65_536) << 20 ?? defaults.BufferBytes,
        };
        foreach (var repeated in settings.Feeders.GroupBy(feeder => feeder.Id).Where(same => same.Key != "").SelectMany(same => same.Skip(1)))
        {
            file.Problems.Add(new InputProblem("is listed twice", repeated.Place, $"feeder {repeated.Id}"));
        }

        file.Finish();
        return settings;
    }

    private static IPAddress? ReadHost(YamlSection? http)
    {
        if (http?.Text("host") is not { } host)
        {
            return null;
        }

        if (!IPAddress.TryParse(host, out var address))
        {
            http.Refuse("host", $"{UserText.Quote(host)} is not an IP address such as 127.0.0.1 or 0.0.0.0");
        }

        return address;
    }

    private static FeederSettings ReadFeeder(YamlSection feeder, StreamOptions estimation)
    {
        var id = feeder.RequiredText("id");
        if (id is not null && FeederKey.Fault(id) is { } fault)
        {
            feeder.Refuse("id", fault);
        }

        var (network, sensors) = (feeder.Path("network", isRequired: true), feeder.Path("sensors", isRequired: true));
        return new FeederSettings(id ?? "", network ?? "", sensors ?? "", ReadEstimation(feeder, estimation), feeder.Place);
    }

    private static List<FeederSettings> ReadFeedersFolder(YamlSection root, StreamOptions estimation)
    {
        const string Key = "feeders_folder";
        var folder = root.Path(Key);
        if (!Directory.Exists(folder))
        {
            if (folder is not null)
            {
                root.Refuse(Key, $"there is no folder {folder}");
            }

            return [];
        }

        // Kubernetes and git keep hidden folders beside the real ones.
        var feeders = new List<FeederSettings>();
        foreach (var path in Directory.GetDirectories(folder).Where(path => !Path.GetFileName(path).StartsWith('.')).Order(StringComparer.Ordinal))
        {
            var id = Path.GetFileName(path);
            var network = NetworkNames.Select(name => Path.Combine(path, name)).FirstOrDefault(File.Exists);
            if ((FeederKey.Fault(id) ?? (network is null ? $"it holds none of {string.Join(", ", NetworkNames)}" : null)) is { } fault)
            {
                root.Refuse(Key, $"{path}: {fault}");
            }

            feeders.Add(new FeederSettings(id, network ?? "", Path.Combine(path, "sensors.csv"), estimation, new Place(path)));
        }

        return feeders;
    }

    private static StreamOptions ReadEstimation(YamlSection parent, StreamOptions inherited)
    {
        if (parent.Section("estimation") is not { } section)
        {
            return inherited;
        }

        var options = inherited with
        {
            WindowUs = section.SpanUs("window") ?? inherited.WindowUs,
            LatenessUs = section.SpanUs("lateness") ?? inherited.LatenessUs,
            EveryUs = section.SpanUs("every") ?? inherited.EveryUs,
            Estimator = ReadEstimator(section, inherited.Estimator),
        };
        try
        {
            options.Validate();
            return options with { Estimator = options.Estimator with { Method = Methods.Find(options.Estimator.Method).Name } };
        }
        catch (InputException exception)
        {
            parent.Refuse("estimation", exception.Message);
            return inherited;
        }
    }

    private static EstimatorOptions ReadEstimator(YamlSection section, EstimatorOptions inherited) => inherited with
    {
        Method = section.Text("method") ?? inherited.Method,
        Members = section.Whole("members") ?? inherited.Members,
        Seed = section.Whole("seed") ?? inherited.Seed,
        AmiFill = section.Parsed<AmiFill>("ami_fill", "one of virtual, hold, none", text =>
            text.All(char.IsLetter) && Enum.TryParse<AmiFill>(text, ignoreCase: true, out var fill) ? fill : null) ?? inherited.AmiFill,
        Partition = section.Text("partition") ?? inherited.Partition,
        LineTolerancePct = section.Real("line_tolerance") ?? inherited.LineTolerancePct,
        ReadingToleranceSigmas = section.Real("reading_tolerance") ?? inherited.ReadingToleranceSigmas,
        VoltageLimits = ReadVoltageLimits(section) ?? inherited.VoltageLimits,
    };

    private static VoltageLimits? ReadVoltageLimits(YamlSection section)
    {
        const string Key = "voltage_limits";
        var limits = section.Texts(Key)?.Select(YamlSection.ParseReal).ToArray();
        if (limits is [{ } low, { } high])
        {
            return new VoltageLimits(low, high);
        }

        if (limits is not null)
        {
            section.Refuse(Key, "must be two numbers, as [0.9, 1.1]");
        }

        return null;
    }
}
