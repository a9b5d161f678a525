using System.Text.RegularExpressions;
using DistSE.Formats.OpenDss.Objects;
using DistSE.Formats.OpenDss.Script;

namespace DistSE.Formats.OpenDss;

/// <summary>The commands that make and change objects.</summary>
internal sealed class ObjectEditor(Circuit circuit)
{
    private readonly Dictionary<string, int> _copies = [];
    private DssObject? _active;
    private long _visited;

    public Circuit Circuit { get; } = circuit;

    /// <summary>The object that the present command is about, for messages.</summary>
    public string? Subject { get; set; }

    public bool IsExhausted => _visited > ModelLimits.BatchEdits || Circuit.Objects.Count > ModelLimits.Elements;

    public void New(Value target, List<Argument> arguments, Place place)
    {
        var (className, name) = SplitName(target.Lower);
        if (className == "circuit")
        {
            Circuit.Name = Circuit.Name is null ? name : throw new InputException("a second circuit needs a Clear before it");
            (className, name) = ("vsource", "source");
        }

        name = Circuit.AllowsDuplicates ? Unused(className, name, place) : name;
        _active = Circuit.Find($"{className}.{name}");
        if (_active is null)
        {
            // Should the class be refused, the lines that continue this one add no errors of their own.
            _active = new InertObject();
            Subject = $"{className}.{name}";
            _active = ObjectClasses.Create(className, name, place, Circuit);
            Circuit.Put(_active);
            ModelLimits.CheckElementCount(Circuit.Objects.Count);
        }
        else if (_active is ElementObject)
        {
            Circuit.Log.Warn($"is defined again; as in OpenDSS, this edits the one at {_active.Place}", place, _active.FullName);
        }

        More(arguments, place);
    }

    public void Edit(Value target, List<Argument> arguments, Place place)
    {
        var (className, name) = SplitName(target.Lower);
        _active = new InertObject();
        if (!ObjectClasses.IsInert(className))
        {
            _active = Circuit.Require(className == "circuit" ? "vsource.source" : $"{className}.{name}");
        }

        More(arguments, place);
    }

    /// <summary>A line such as <c>Line.l1.length=2</c>, or just <c>length=2</c> for the active object.</summary>
    public void Assign(List<Argument> arguments, Place place)
    {
        var path = arguments[0].Name!;
        var dot = path.LastIndexOf('.');
        if (dot < 0)
        {
            More(arguments, place);
        }
        else
        {
            Edit(new Value(path[..dot]), [arguments[0] with { Name = path[(dot + 1)..] }, .. arguments[1..]], place);
        }
    }

    public void More(List<Argument> arguments, Place place)
    {
        var item = _active ?? throw new InputException("there is no object for these properties to belong to");
        if (item is InertObject)
        {
            return;
        }

        Subject = item.FullName;
        var index = -1;
        foreach (var argument in arguments)
        {
            if (item.IgnoresOtherProperties && (argument.Name is null ? index is < -1 or > 2 : item.Properties.Find(argument.Name) < 0))
            {
                index = -2;
                continue;
            }

            index = item.Properties.Resolve(argument, index, "property");
            if (item.Properties.IsInert(index))
            {
                Circuit.Log.Ignore($"{item.ClassName} property {item.Properties[index]}", place);
            }
            else if (item.Properties[index] == "like")
            {
                _active = item = Circuit.Require($"{item.ClassName}.{argument.Value.Lower}").CopyAs(item);
                Circuit.Put(item);
            }
            else
            {
                Set(item, item.Properties[index], argument.Value, place);
            }
        }

        item.EndEdit(Circuit);
    }

    /// <summary>Edits the objects of a class whose names match a pattern, as in <c>Load..*</c>.</summary>
    public void BatchEdit(Value target, List<Argument> arguments, Place place)
    {
        var (className, pattern) = SplitName(target.Text);
        Regex names;
        try
        {
            names = new Regex(pattern, RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.NonBacktracking);
        }
        catch (Exception exception) when (exception is ArgumentException or NotSupportedException)
        {
            throw new Value(pattern).Refuse("a supported regular expression");
        }

        foreach (var item in Visit(className.ToLowerInvariant(), Math.Max(1, arguments.Count)).Where(item => names.IsMatch(item.Name)))
        {
            _active = item;
            More(arguments, place);
        }
    }

    public void Enable(Value target, bool enabled, Place place)
    {
        var (className, name) = SplitName(target.Lower);
        List<Argument> arguments = [new("enabled", new Value(enabled ? "yes" : "no"))];
        if (name == "*")
        {
            BatchEdit(new Value($"{className}..*"), arguments, place);
        }
        else
        {
            Edit(target, arguments, place);
        }
    }

    /// <summary>Opens or closes a terminal, or one conductor of it.</summary>
    public void Switch(Value target, List<Argument> arguments, bool closed)
    {
        var (className, name) = SplitName(target.Lower);
        Subject = $"{className}.{name}";
        if (Circuit.Require(Subject) is ElementObject element)
        {
            var terminal = arguments.Count > 0 ? arguments[0].Value.Integer(0, ModelLimits.Windings) : 1;
            element.Switch(Math.Max(1, terminal), arguments.Count > 1 ? arguments[1].Value.Integer(0, ModelLimits.Conductors) : 0, closed);
        }
    }

    /// <summary>The objects of a class, counted against the limit on batch edits.</summary>
    public List<DssObject> Visit(string className, int editsEach = 1)
    {
        _visited += (long)Circuit.Objects.Count * editsEach;
        return IsExhausted
            ? throw new InputException($"batch edits visit more than {ModelLimits.BatchEdits:N0} objects, which is the limit")
            : [.. Circuit.Objects.Where(item => item.ClassName == className)];
    }

    /// <summary>Results need names that differ, so a later element of one name gets <c>#2</c>, <c>#3</c> and so on.</summary>
    private string Unused(string className, string name, Place place)
    {
        if (Circuit.Find($"{className}.{name}") is not ElementObject first)
        {
            return name;
        }

        var unused = $"{name}#{_copies[first.FullName] = _copies.GetValueOrDefault(first.FullName, 1) + 1}";
        Circuit.Log.Warn($"is a second element of this name, and is called {className}.{unused}", place, first.FullName);
        return unused;
    }

    private void Set(DssObject item, string property, Value value, Place place)
    {
        try
        {
            item.Set(property, value, Circuit);
        }
        catch (InputException refusal)
        {
            Circuit.Log.Refuse(new InputException($"{property}: {refusal.Message}"), place, item.FullName);
        }
    }

    private (string ClassName, string Name) SplitName(string fullName) => fullName.Split('.', 2) switch
    {
        [var className, var name] when name.Length > 0 => (className, name),
        [var name] when _active is { ClassName: not "" } => (_active.ClassName, name),
        _ => throw new Value(fullName).Refuse("a class and a name, as Line.l1"),
    };
}
