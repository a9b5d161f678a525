using DistSE.Formats.OpenDss.Controls;
using DistSE.Formats.OpenDss.Lines;

namespace DistSE.Formats.OpenDss.Objects;

/// <summary>Every class that a script can name: read, without bearing on a snapshot, or refused.</summary>
internal static class ObjectClasses
{
    private static readonly Dictionary<string, Func<DssObject>> Supported = new()
    {
        ["vsource"] = () => new VsourceObject(),
        ["line"] = () => new LineObject(),
        ["linecode"] = () => new LineCodeObject(),
        ["transformer"] = () => new TransformerObject(),
        ["xfmrcode"] = () => new XfmrCodeObject(),
        ["capacitor"] = () => new CapacitorObject(),
        ["reactor"] = () => new ReactorObject(),
        ["load"] = () => new LoadObject(),
        ["generator"] = () => new GeneratorObject(),
        ["pvsystem"] = () => new PvSystemObject(),
        ["storage"] = () => new StorageObject(),
        ["isource"] = () => new IsourceObject(),
        ["fault"] = () => new FaultObject(),
        ["autotrans"] = () => new TransformerObject(),
        ["wiredata"] = () => new ConductorObject(),
        ["cndata"] = () => new ConductorObject(),
        ["tsdata"] = () => new ConductorObject(),
        ["linegeometry"] = () => new GeometryObject(),
        ["linespacing"] = () => new GeometryObject(),
        ["xycurve"] = () => new XyCurveObject(),
        ["loadshape"] = () => new LoadShapeObject(),
        ["regcontrol"] = () => new RegControlObject(),
        ["capcontrol"] = () => new CapControlObject(),
        ["invcontrol"] = () => new InvControlObject(),
        ["swtcontrol"] = () => new SwitchingObject(),
        ["fuse"] = () => new SwitchingObject(),
        ["recloser"] = () => new SwitchingObject(),
        ["relay"] = () => new SwitchingObject(),
    };

    private static readonly HashSet<string> Inert =
    [
        "monitor", "energymeter", "sensor", "fmonitor", "spectrum", "tcc_curve", "tshape", "priceshape", "growthshape", "dynamicexp",
    ];

    private static readonly HashSet<string> UnsupportedControls =
        ["expcontrol", "storagecontroller", "gendispatcher", "espvlcontrol", "upfccontrol"];

    public static bool IsInert(string className) => Inert.Contains(className);

    public static DssObject Create(string className, string name, Place place, Circuit circuit)
    {
        var item = Supported.TryGetValue(className, out var create) ? create()
            : UnsupportedControls.Contains(className) ? new UnsupportedControlObject()
            : IsInert(className) ? new InertObject()
            : throw new InputException($"the class {UserText.Quote(className)} is not supported{Spelling.Hint(className, Supported.Keys)}");
        if (item is InertObject or LoadShapeObject or UnsupportedControlObject || className is "fuse" or "recloser" or "relay")
        {
            circuit.Log.Ignore(item is SwitchingObject ? $"tripping of a {className}" : className, place);
        }

        item.Define(className, name, place, circuit);
        return item;
    }
}
