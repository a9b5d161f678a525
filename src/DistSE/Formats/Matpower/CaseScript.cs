namespace DistSE.Formats.Matpower;

/// <summary>Carries out the assignments of a case file, including the conversions of units that some have at their end.</summary>
internal sealed class CaseScript
{
    /// <summary>What each index function returns: the names in their order, with the numbers of those that do not follow the last.</summary>
    private static readonly Dictionary<string, string> IndexNames = new()
    {
        ["idx_bus"] = "PQ PV REF NONE BUS_I=1 BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN",
        ["idx_brch"] =
            "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF=14 QF PT QT MU_SF MU_ST ANGMIN=12 ANGMAX MU_ANGMIN=20 MU_ANGMAX",
        ["idx_gen"] = "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX=22 MU_PMIN MU_QMAX MU_QMIN PC1=11 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    };

    private static readonly string[] FieldsRead = ["baseMVA", "bus", "gen", "branch", "dcline", "bus3p"];

    private readonly Dictionary<string, Table> _variables = [];
    private readonly Scanner _scanner;
    private readonly Expressions _expressions;
    private readonly ModelLog _log;

    private CaseScript(string path, string text, ModelLog log)
    {
        (_scanner, _log) = (new Scanner(path, text.ReplaceLineEndings("\n")), log);
        _expressions = new Expressions(_scanner, _variables);
    }

    /// <summary>The variables at the end, by <see cref="Key"/>.</summary>
    public static Dictionary<string, Table> Run(string path, string text, ModelLog log)
    {
        var script = new CaseScript(path, text, log);
        while (script.ReachStatement() && script.Execute())
        {
            if (script._scanner.Next is not (';' or ',' or '\n' or Scanner.End))
            {
                throw script._scanner.Unexpected("the end of the statement");
            }
        }

        return script._variables;
    }

    /// <summary>A field of the case keeps its dot and loses the name of the structure.</summary>
    public static string Key(string name) => name[Math.Max(0, name.IndexOf('.'))..];

    private static IEnumerable<(string Name, int Number)> Indices(string function)
    {
        var number = 0;
        foreach (var parts in IndexNames[function].Split(' ').Select(word => word.Split('=')))
        {
            number = parts.Length > 1 ? int.Parse(parts[1], null) : number + 1;
            yield return (parts[0], number);
        }
    }

    private bool ReachStatement()
    {
        while (_scanner.Next is '\n' or ';' or ',')
        {
            _scanner.Take(_scanner.Next);
        }

        return _scanner.Next != Scanner.End;
    }

    /// <summary>False at a <c>return</c>.</summary>
    private bool Execute()
    {
        switch (_scanner.TakeName())
        {
            case null: AssignIndices(); break;
            case "return": return false;
            case "function": _scanner.SkipStatement(); break;
            case "end": break;
            case "if" when _expressions.Evaluate().Cells is [0]: SkipBlock(); break;
            case "if": break;
            case "else": SkipBlock(); break;
            case "define_constants":
                IndexNames.Keys.SelectMany(Indices).ToList().ForEach(index => _variables[index.Name] = Table.Scalar(index.Number));
                break;
            case var field when field.Contains('.') && !FieldsRead.Contains(Key(field)[1..]):
                _log.Ignore(field, _scanner.Place);
                _scanner.SkipStatement();
                break;
            case var name: Assign(name); break;
        }

        return true;
    }

    /// <summary>To the <c>else</c> or <c>end</c> that belongs to this block.</summary>
    private void SkipBlock()
    {
        for (var depth = 1; ReachStatement(); _scanner.SkipStatement())
        {
            var word = _scanner.TakeName();
            depth += word is "if" or "for" or "while" or "switch" ? 1 : word == "end" || (word == "else" && depth == 1) ? -1 : 0;
            if (depth == 0)
            {
                return;
            }

            if (word == "elseif" && depth == 1)
            {
                throw _scanner.Refuse("elseif is not supported");
            }
        }
    }

    private void AssignIndices()
    {
        _scanner.Expect('[');
        var names = new List<string>();
        while (!_scanner.Take(']'))
        {
            names.Add(_scanner.Take('~') ? "~" : _scanner.TakeName() ?? throw _scanner.Unexpected("a name"));
            _scanner.Take(',');
        }

        _scanner.Expect('=');
        var function = _scanner.TakeName() is { } name && IndexNames.ContainsKey(name)
            ? name
            : throw _scanner.Refuse("only idx_bus, idx_brch and idx_gen can be called");
        foreach (var (variable, index) in names.Zip(Indices(function)))
        {
            _variables[variable] = Table.Scalar(index.Number);
        }
    }

    private void Assign(string name)
    {
        if (_scanner.Take('='))
        {
            _variables[Key(name)] = _expressions.Evaluate();
            return;
        }

        if (!_variables.TryGetValue(Key(name), out var table) || !_scanner.Take('('))
        {
            throw _scanner.Refuse($"{UserText.Quote(name)} is not supported; a case file is read, not run, so write it out with savecase");
        }

        var (rows, columns) = _expressions.Subscripts(table);
        _scanner.Expect('=');
        var value = _expressions.Evaluate();
        if (!value.IsScalar && (value.Rows, value.Columns) != (rows.Length, columns.Length))
        {
            throw _scanner.Refuse("the two sides differ in size");
        }

        _expressions.Spend(table.Cells.Length);
        _variables[Key(name)] = table = table with { Cells = [.. table.Cells] };
        for (var at = 0; at < rows.Length * columns.Length; at++)
        {
            var (row, column) = Math.DivRem(at, columns.Length);
            table.Cells[rows[row] * table.Columns + columns[column]] = value[row, column];
        }
    }
}
