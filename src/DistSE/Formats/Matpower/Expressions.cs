namespace DistSE.Formats.Matpower;

/// <summary>Evaluates the arithmetic that case files use: numbers, matrices, indexing, and operations entry by entry.</summary>
internal sealed class Expressions(Scanner scanner, Dictionary<string, Table> variables)
{
    private const int DeepestNesting = 64;
    private const long MostCells = 50_000_000;

    private static readonly Dictionary<string, double> Constants = new()
    {
        ["pi"] = Math.PI,
        ["Inf"] = double.PositiveInfinity,
        ["inf"] = double.PositiveInfinity,
        ["NaN"] = double.NaN,
        ["nan"] = double.NaN,
    };

    private static readonly Dictionary<string, Func<double, double>> Functions = new()
    {
        ["sqrt"] = Math.Sqrt,
        ["abs"] = Math.Abs,
        ["exp"] = Math.Exp,
        ["log"] = Math.Log,
        ["sin"] = Math.Sin,
        ["cos"] = Math.Cos,
        ["tan"] = Math.Tan,
        ["asin"] = Math.Asin,
        ["acos"] = Math.Acos,
        ["atan"] = Math.Atan,
    };

    private int _depth;
    private long _cells;

    public Table Evaluate(bool inMatrix = false)
    {
        var sum = Product(inMatrix);
        while (scanner.Next is '+' or '-' && !(inMatrix && scanner.NextClings))
        {
            var sign = scanner.Take('-') ? -1 : scanner.Take('+') ? 1 : 0;
            sum = Combine(sum, Product(inMatrix), (left, right) => left + sign * right);
        }

        return sum;
    }

    /// <summary>Reads <c>rows, columns)</c> as indices from 0 into a matrix.</summary>
    public (int[] Rows, int[] Columns) Subscripts(Table table)
    {
        var rows = Indices(table.Rows);
        scanner.Expect(',');
        var columns = Indices(table.Columns);
        scanner.Expect(')');
        Spend((long)rows.Length * columns.Length + rows.Length + columns.Length);
        return (rows, columns);
    }

    /// <summary>Counts against the limit on all the cells that a file may make.</summary>
    public void Spend(long cells) =>
        _cells = _cells + cells <= MostCells
            ? _cells + cells
            : throw scanner.Refuse($"the file computes more than {MostCells:N0} numbers, which is the limit");

    private int[] Indices(int count)
    {
        int Index(double number) => double.IsInteger(number) && number >= 1 && number <= count
            ? (int)number - 1
            : throw scanner.Refuse($"index {number} is not from 1 to {count}");
        if (scanner.Take(':'))
        {
            return [.. Enumerable.Range(0, count)];
        }

        var first = Array.ConvertAll(Evaluate().Cells, Index);
        return !scanner.Take(':') ? first
            : (first, Evaluate().Cells) is ([var from], [var to]) ? [.. Enumerable.Range(from, Math.Max(0, Index(to) - from + 1))]
            : throw scanner.Refuse("a range needs two numbers");
    }

    private Table Product(bool inMatrix)
    {
        var product = Signed(inMatrix);
        while (true)
        {
            var isEntrywise = scanner.Next == '.';
            var power = scanner.TakeOperator('*') ? 1 : scanner.TakeOperator('/') ? -1 : 0;
            if (power == 0)
            {
                return product;
            }

            var factor = Signed(inMatrix);
            product = isEntrywise || factor.IsScalar || (product.IsScalar && power > 0)
                ? Combine(product, factor, (left, right) => power > 0 ? left * right : left / right)
                : throw scanner.Refuse("a product or quotient of matrices is not supported");
        }
    }

    private Table Signed(bool inMatrix)
    {
        if (++_depth > DeepestNesting)
        {
            throw scanner.Refuse($"the expression is nested more than {DeepestNesting} deep, which is the limit");
        }

        var value = scanner.Take('-') ? Map(Signed(inMatrix), number => -number) : scanner.Take('+') ? Signed(inMatrix) : Primary(inMatrix);
        value = scanner.TakeOperator('^') ? Combine(value, Signed(inMatrix), Math.Pow) : value;
        _depth--;
        return value;
    }

    private Table Primary(bool inMatrix)
    {
        if (scanner.TakeNumber() is { } number)
        {
            return Table.Scalar(number);
        }

        if (scanner.TakeName() is not { } name)
        {
            return scanner.Take('[') ? Literal() : scanner.Take('(') ? Bracketed() : throw scanner.Unexpected("a number");
        }

        var isCall = !(inMatrix && scanner.NextClings) && scanner.Take('(');
        if (variables.TryGetValue(CaseScript.Key(name), out var table))
        {
            return isCall ? Select(table) : table;
        }

        return isCall && Functions.TryGetValue(name, out var function) ? Map(Bracketed(), function)
            : !isCall && Constants.TryGetValue(name, out var constant) ? Table.Scalar(constant)
            : throw scanner.Refuse($"{UserText.Quote(name)} is not known; a case file is read, not run, so write it out with savecase");
    }

    private Table Bracketed()
    {
        var value = Evaluate();
        scanner.Expect(')');
        return value;
    }

    private Table Select(Table table)
    {
        var (rows, columns) = Subscripts(table);
        return new Table(rows.Length, columns.Length, [.. rows.SelectMany(row => columns.Select(column => table[row, column]))]);
    }

    private Table Literal()
    {
        var (cells, lines, columns) = (new List<double>(), new List<int>(), 0);
        while (!scanner.Take(']'))
        {
            var (start, line) = (cells.Count, scanner.Place.Line);
            while (scanner.Next is not (';' or '\n' or ']'))
            {
                Spend(1);
                cells.Add(Evaluate(inMatrix: true).Cells is [var cell] ? cell : throw scanner.Refuse("a matrix within a matrix is not supported"));
                scanner.Take(',');
            }

            if (cells.Count > start)
            {
                columns = lines.Count == 0 || cells.Count - start == columns
                    ? cells.Count - start
                    : throw scanner.Refuse($"the row has {cells.Count - start} numbers, but the first has {columns}");
                lines.Add(line);
                ModelLimits.CheckElementCount(lines.Count, scanner.Place);
            }

            scanner.Take(scanner.Next == ';' ? ';' : '\n');
        }

        return new Table(lines.Count, columns, [.. cells], [.. lines]);
    }

    private Table Map(Table table, Func<double, double> function) => Combine(table, table, (number, _) => function(number));

    private Table Combine(Table left, Table right, Func<double, double, double> operation)
    {
        var shape = left.IsScalar ? right : left;
        if (!right.IsScalar && (right.Rows, right.Columns) != (shape.Rows, shape.Columns))
        {
            throw scanner.Refuse("the matrices differ in size");
        }

        Spend(shape.Cells.Length);
        return shape with
        {
            Cells = [.. shape.Cells.Select((_, at) => operation(left.Cells[left.IsScalar ? 0 : at], right.Cells[right.IsScalar ? 0 : at]))]
        };
    }
}
