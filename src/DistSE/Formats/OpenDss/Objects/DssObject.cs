using DistSE.Formats.OpenDss.Script;

namespace DistSE.Formats.OpenDss.Objects;

/// <summary>
/// An object of a script. Its properties act in the order written. Its fields are replaced, never changed in place,
/// so that a shallow copy serves for <c>like=</c>.
/// </summary>
internal abstract class DssObject
{
    public string ClassName { get; private set; } = "";

    public string Name { get; private set; } = "";

    public string FullName { get; private set; } = "";

    public Place Place { get; private set; }

    public bool Enabled { get; private set; } = true;

    public abstract Vocabulary Properties { get; }

    /// <summary>Whether its vocabulary lists only the few properties that bear on a snapshot.</summary>
    public virtual bool IgnoresOtherProperties => false;

    /// <summary>The frequency at which its reactances are given.</summary>
    protected double BaseHz { get; set; }

    public virtual void Define(string className, string name, Place place, Circuit circuit) =>
        (ClassName, Name, FullName, Place, BaseHz) = (className, name, $"{className}.{name}", place, circuit.FrequencyHz);

    /// <summary>A property that no class takes up is refused, so that none is ignored unless its vocabulary says so.</summary>
    public virtual void Set(string property, Value value, Circuit circuit)
    {
        switch (property)
        {
            case "enabled": Enabled = value.Flag(); break;
            case "basefreq": BaseHz = value.Positive(); break;
            default: throw new InputException($"{UserText.Quote(value.Text)} is not supported");
        }
    }

    /// <summary>Brings derived values up to date at the end of a command.</summary>
    public virtual void EndEdit(Circuit circuit)
    {
    }

    /// <summary>A copy of this that takes the place of another object.</summary>
    public virtual DssObject CopyAs(DssObject other)
    {
        var copy = (DssObject)MemberwiseClone();
        (copy.Name, copy.FullName, copy.Place, copy.Enabled) = (other.Name, other.FullName, other.Place, true);
        return copy;
    }
}

/// <summary>A meter, a curve or anything else that has no bearing on a snapshot.</summary>
internal sealed class InertObject : DssObject
{
    private static readonly Vocabulary None = new("");

    public override Vocabulary Properties => None;
}
