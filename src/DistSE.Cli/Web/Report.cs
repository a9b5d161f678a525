using System.Text;
using System.Text.RegularExpressions;
using DistSE.Stream.Pipeline;

namespace DistSE.Cli.Web;

/// <summary>Gathers a run or a snapshot in bounded memory, and writes it as the page in one file that needs no server.</summary>
internal sealed partial class Report(PageModel model)
{
    private const string ContentPolicy = "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:";
    private const int MostEvents = 2000;
    private const int MostOverviewPoints = 1000;

    private readonly Findings _findings = new(model);
    private readonly RecentEvents _events = new(MostEvents);
    private readonly List<Sample> _overview = [];
    private (WindowResult Result, Sample Sample)? _last;
    private int _windowsPerPoint = 1;
    private long _windowCount;

    public void Add(WindowResult result)
    {
        var sample = Sample.Of(result.Estimate);

        // Smart meters report minutes late, so a recording ends in windows of mere forecast, which are not the ones to show.
        if (HasScans(result) || _last is null || !HasScans(_last.Value.Result))
        {
            _last = (result, sample);
        }

        _events.Add(result.Estimate);
        _findings.Add(result, sample);
        AddToOverview(sample);
    }

    /// <exception cref="InputException">The file cannot be written, or there was no estimate.</exception>
    public void Write(string path)
    {
        var (result, sample) = _last ?? throw new InputException("there is no estimate to report", new Place(path));
        var frame = PageFrame.Of(result, sample, _findings.List(result), _events);
        var html = Compose(PageJson.Write(new { Model = model, Frame = frame, Overview = PageHistory.OfFeeder([.. _overview]) }));
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            File.WriteAllText(path, html);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"cannot be written: {exception.Message}", new Place(path));
        }
    }

    private static bool HasScans(WindowResult result) => result.Counts is { } counts && counts.Pmu + counts.Scada > 0;

    /// <summary>Keeps only the extreme voltages, of ever longer stretches, so that a long run loses detail but no peak.</summary>
    private void AddToOverview(Sample sample)
    {
        var startsPoint = _windowCount++ % _windowsPerPoint == 0;
        if (startsPoint && _overview.Count == MostOverviewPoints)
        {
            var halved = _overview.Chunk(2).Select(Extremes).ToList();
            _overview.Clear();
            _overview.AddRange(halved);
            _windowsPerPoint *= 2;
        }

        if (startsPoint)
        {
            _overview.Add(Extremes([sample]));
        }
        else
        {
            _overview[^1] = Extremes([_overview[^1], sample]);
        }
    }

    private static Sample Extremes(Sample[] samples)
    {
        float[] values = [.. samples.SelectMany(sample => sample.Voltages.Values)];
        float[] sigmas = [.. samples.SelectMany(sample => sample.Voltages.Sigmas ?? new float[sample.Voltages.Values.Length])];
        int[] rows = [.. ((int[])[-1, 1]).Select(sign => PageHistory.ExtremeRow(values, sign)).Where(row => row >= 0)];
        var voltages = new SampleRows([.. rows.Select(row => values[row])], [.. rows.Select(row => sigmas[row])], null);
        return new Sample(samples[0].TimeUs, voltages, new SampleRows([], null, null), [], []);
    }

    private static string Compose(string dataJson)
    {
        var modules = Assets.Names.Where(name => name.EndsWith(".js", StringComparison.Ordinal) && name != Assets.ChartLibrary).ToDictionary(name => name, ModuleAddress);
        var styles = StyleLink().Matches(Assets.Read("index.html")).Select(link => Assets.Read(link.Groups[1].Value));
        var inlined = $"""
            <meta http-equiv="Content-Security-Policy" content="{ContentPolicy}">
            <script type="application/json" id="report">{dataJson}</script>
            <style>{string.Concat(styles)}</style>
            <script>{Assets.Read(Assets.ChartLibrary)}</script>
            <script type="importmap">{PageJson.Write(new { Imports = modules })}</script>
            <script type="module">import "main.js";</script>
            """;
        return LinkedAssets().Replace(Assets.Read("index.html"), _ => inlined);
    }

    /// <summary>A module in a data address has no folder to import from, so its imports become names in the import map.</summary>
    private static string ModuleAddress(string name)
    {
        var source = Assets.Read(name).Replace("from \"./", "from \"", StringComparison.Ordinal);
        return $"data:text/javascript;charset=utf-8;base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(source))}";
    }

    [GeneratedRegex("<!-- assets -->.*<!-- /assets -->", RegexOptions.Singleline)]
    private static partial Regex LinkedAssets();

    [GeneratedRegex("""href="assets/(\w+\.css)""")]
    private static partial Regex StyleLink();
}
