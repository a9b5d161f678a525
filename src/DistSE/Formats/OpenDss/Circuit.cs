using DistSE.Formats.OpenDss.Objects;
using DistSE.Formats.OpenDss.Script;

namespace DistSE.Formats.OpenDss;

/// <summary>All that a script has defined since its last <c>Clear</c>.</summary>
internal sealed class Circuit(ModelLog log, ScriptFiles files, double defaultHz)
{
    private readonly Dictionary<string, int> _indexByName = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<DssObject> _objects = [];

    public ModelLog Log { get; } = log;

    public ScriptFiles Files { get; } = files;

    /// <summary>Null before <c>New Circuit</c>.</summary>
    public string? Name { get; set; }

    public double DefaultHz { get; set; } = defaultHz;

    /// <summary>What the network is solved at.</summary>
    public double FrequencyHz { get; set; } = defaultHz;

    public double LoadMultiplier { get; set; } = 1;

    public double GeneratorMultiplier { get; set; } = 1;

    public double Hour { get; set; }

    public double Price { get; set; } = 25;

    public int Year { get; set; }

    public double GrowthPercent { get; set; } = 2.5;

    public bool LoadsAreAdmittances { get; set; }

    public bool ControlsAreOn { get; set; } = true;

    /// <summary>Whether a second element of one name is another element, rather than an edit of the first.</summary>
    public bool AllowsDuplicates { get; set; }

    public string EarthModel { get; set; } = "deri";

    /// <summary>Line to line.</summary>
    public double[] ListedBasesKv { get; set; } = [];

    /// <summary>Line to neutral, for the buses whose base the script sets itself.</summary>
    public Dictionary<string, double> BaseVolts { get; } = new(StringComparer.OrdinalIgnoreCase);

    public Dictionary<string, (double X, double Y)> Positions { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>In the order of their definition.</summary>
    public IReadOnlyList<DssObject> Objects => _objects;

    /// <summary>Adds an object, or replaces the one of the same name.</summary>
    public void Put(DssObject item)
    {
        if (_indexByName.TryAdd(item.FullName, _objects.Count))
        {
            _objects.Add(item);
        }
        else
        {
            _objects[_indexByName[item.FullName]] = item;
        }
    }

    public DssObject? Find(string fullName) => _indexByName.TryGetValue(fullName, out var index) ? _objects[index] : null;

    public DssObject Require(string fullName) =>
        Find(fullName) ?? throw new InputException($"{UserText.Quote(fullName)} is not defined{Spelling.Hint(fullName, _indexByName.Keys)}");

    public T Require<T>(string className, Value name)
        where T : DssObject => (T)Require($"{className}.{name.Lower}");
}
