using System.Text.RegularExpressions;
using DistSE.Formats.OpenDss.Objects;
using DistSE.Formats.OpenDss.Script;

namespace DistSE.Formats.OpenDss;

/// <summary>Runs a script's commands against a <see cref="OpenDss.Circuit"/>. Nothing is ever written, shown or started.</summary>
internal sealed partial class Interpreter
{
    private static readonly Vocabulary Commands = new("""
        new edit more m ~ select -save -show solve enable disable -plot -reset compile set -dump open close -// redirect -help -quit -?
        -next -panel -sample clear -about calcvoltagebases setkvbase -buildy -get -init -export -fileedit -voltages -currents -powers
        -seqvoltages -seqcurrents -seqpowers -losses -phaselosses -cktlosses allocateloads -formedit -totals -capacity -classes -userclasses
        -zsc -zsc10 -zscrefresh -ysc -puvoltages -varvalues -varnames buscoords -makebuslist makeposseq reduce -interpolate -alignfile -top
        -rotate -vdiff -summary distribute -di_plot -comparecases -yearlycurves cd -visualize -closedi -doscmd estimate reconductor
        -_initsnap -_solvenocontrol -_samplecontrols -_docontrolactions -_showcontrolqueue -_solvedirect -_solvepflow -addbusmarker -uuids
        setloadandgenkv -cvrtloadshapes -nodediff -rephase setbusxy -updatestorage obfuscate latlongcoords batchedit -pstcalc -variable
        -reprocessbuses -clearbusmarkers -relcalc var -cleanup -finishtimestep -nodelist -connect -disconnect remove -calcincmatrix
        -calcincmatrix_o -refine_buslevels -calclaplacian -exportoverloads -exportvviolations -zsc012 -allpceatbus -allpdeatbus
        -totalpowers -giscoords clearall -comhelp -newactor -wait solveall -aggregateprofiles -tear_circuit -abort -clone -guids -gis
        """);

    private readonly ModelLog _log;
    private readonly ScriptFiles _files;
    private readonly List<string> _running = [];
    private readonly Dictionary<string, string> _variables = new(StringComparer.OrdinalIgnoreCase);
    private readonly PendingSolve _solve = new();
    private ObjectEditor _editor;
    private Circuit? _cleared;

    public Interpreter(ModelLog log, ScriptFiles files)
    {
        (_log, _files) = (log, files);
        _editor = new ObjectEditor(new Circuit(log, files, defaultHz: 60));
    }

    public Circuit Circuit => _editor.Circuit;

    /// <summary>The last circuit that was defined, even if a <c>Clear</c> came after it.</summary>
    public Circuit? LastCircuit => Circuit.Name is null ? _cleared : Circuit;

    public void Run(string path, string text)
    {
        _running.Add(Path.GetFullPath(path));
        _files.Folder = Path.GetDirectoryName(path) ?? "";
        var (number, inComment) = (0, false);
        foreach (var line in text.AsSpan().EnumerateLines())
        {
            number++;
            inComment |= line.TrimStart().StartsWith("/*");
            if (inComment)
            {
                inComment = !line.Contains("*/", StringComparison.Ordinal);
            }
            else
            {
                RunLine(line, new Place(path, number));
            }
        }

        _running.RemoveAt(_running.Count - 1);
    }

    private void RunLine(ReadOnlySpan<char> line, Place place)
    {
        try
        {
            _editor.Subject = null;
            if (line.Length > ModelLimits.LineCharacters)
            {
                throw ModelLimits.LineTooLong();
            }

            var arguments = Tokenizer.Split(line);
            if (_variables.Count > 0)
            {
                arguments = arguments.ConvertAll(argument => argument with { Value = Substitute(argument.Value) });
            }

            if (arguments.Count > 0)
            {
                Execute(arguments, place);
            }
        }
        catch (InputException refusal)
        {
            _log.Refuse(refusal, place, _editor.Subject);
            if (_files.IsExhausted || _editor.IsExhausted)
            {
                _log.ThrowIfRefused();
            }
        }
    }

    private void Execute(List<Argument> line, Place place)
    {
        if (line[0].Name is not null)
        {
            _solve.Carry();
            _editor.Assign(line, place);
            return;
        }

        var index = Commands.Find(line[0].Value.Text);
        if (index < 0)
        {
            throw Commands.Unknown(line[0].Value.Text, "command");
        }

        if (Commands.IsInert(index))
        {
            _log.Ignore($"command {Commands[index]}", place);
            return;
        }

        Execute(Commands[index], line[1..], place);
    }

    private void Execute(string command, List<Argument> arguments, Place place)
    {
        Value First() => arguments.Count > 0 ? arguments[0].Value : throw new InputException($"{command} needs an argument");
        if (command is "new" or "edit" or "more" or "m" or "~" or "batchedit" or "enable" or "disable" or "open" or "close")
        {
            _solve.Carry();
        }

        switch (command)
        {
            case "new": _editor.New(First(), arguments[1..], place); break;
            case "edit": _editor.Edit(First(), arguments[1..], place); break;
            case "more" or "m" or "~": _editor.More(arguments, place); break;
            case "select": _editor.Edit(First(), [], place); break;
            case "batchedit": _editor.BatchEdit(First(), arguments[1..], place); break;
            case "enable" or "disable": _editor.Enable(First(), command == "enable", place); break;
            case "open" or "close": _editor.Switch(First(), arguments[1..], command == "close"); break;
            case "redirect" or "compile": Include(First(), staysInFolder: command == "compile"); break;
            case "cd": _files.Folder = _files.Find(First().Text) ?? _files.Folder; break;
            case "clear" or "clearall":
                _solve.Cancel();
                _cleared = LastCircuit;
                _editor = new ObjectEditor(new Circuit(_log, _files, Circuit.DefaultHz));
                break;
            case "set": Options.Set(_editor, arguments, place, _solve.Carry); break;
            case "solve" or "solveall":
                Options.Set(_editor, arguments, place, _solve.Carry);
                _solve.Request(Circuit);
                break;
            case "var": Define(arguments); break;
            case "calcvoltagebases":
                _solve.Carry();
                _editor.Visit("transformer").OfType<TransformerObject>().ToList().ForEach(transformer => transformer.NoteTaps());
                Circuit.BaseVolts.Clear();
                Circuit.ListedBasesKv = Circuit.ListedBasesKv is [] ? [0.208, 0.48, 12.47, 13.8, 34.5, 115, 230] : Circuit.ListedBasesKv;
                break;
            case "setkvbase": BusCommands.SetBase(Circuit, arguments); break;
            case "setbusxy": BusCommands.SetPosition(Circuit, arguments); break;
            case "buscoords" or "latlongcoords": BusCommands.ReadPositions(Circuit, First(), latitudeFirst: command == "latlongcoords", place); break;
            default: throw new InputException($"the command {command} changes the circuit and is not supported; run it in OpenDSS, and read what Save Circuit writes");
        }
    }

    private void Include(Value name, bool staysInFolder)
    {
        var path = _files.Require(name.Text);
        if (_running.Contains(Path.GetFullPath(path)))
        {
            throw new InputException($"{UserText.Quote(name.Text)} redirects to itself, directly or through other files");
        }

        if (_running.Count >= ModelLimits.RedirectDepth)
        {
            throw new InputException($"redirects are nested more than {ModelLimits.RedirectDepth} deep, which is the limit");
        }

        var folder = _files.Folder;
        Run(path, _files.Read(path));
        _files.Folder = staysInFolder ? Path.GetDirectoryName(path) ?? "" : folder;
    }

    private void Define(List<Argument> arguments)
    {
        foreach (var (name, value) in arguments.Where(argument => argument.Name is not null))
        {
            _variables[name!] = value.Text.Length <= 4096
                ? value.Text
                : throw new InputException($"{UserText.Quote(name!)} is longer than 4,096 characters, the limit for a variable");
        }
    }

    /// <summary>A variable ends at a blank, a comma, a dot or a caret.</summary>
    private Value Substitute(Value value)
    {
        var room = ModelLimits.LineCharacters;
        return new Value(VariableName().Replace(value.Text, name =>
            !_variables.TryGetValue(name.Value, out var text) ? name.Value : (room -= text.Length) > 0 ? text : throw ModelLimits.LineTooLong()));
    }

    [GeneratedRegex(@"@[^\s,.^|]+")]
    private static partial Regex VariableName();
}
