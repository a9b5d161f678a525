using System.Globalization;
using System.Numerics;

namespace DistSE.Formats.OpenDss.Script;

/// <summary>The text of a property, and the ways to read it.</summary>
internal readonly record struct Value(string Text)
{
    private static readonly char[] Separators = [' ', '\t', ',', '|', '"', '\''];

    public string Lower => Text.ToLowerInvariant();

    /// <summary>A number, or an expression in reverse Polish notation.</summary>
    public double Number()
    {
        var number = double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var plain) ? plain : Rpn.Evaluate(Items());
        return double.IsFinite(number) ? number : throw Refuse("a number");
    }

    public double Positive() => Number() is var number and > 0 ? number : throw Refuse("a number above zero");

    public int Integer(int least, int most) =>
        Math.Round(Number()) is var number && number >= least && number <= most ? (int)number : throw Refuse($"a whole number from {least} to {most}");

    public int ConductorCount() => Integer(1, ModelLimits.Conductors);

    public double PowerFactor() => Number() is var factor && Math.Abs(factor) <= 1 ? factor : throw Refuse("a power factor from -1 to 1");

    public bool Flag() => char.ToLowerInvariant(Text[0]) switch
    {
        'y' or 't' or '1' => true,
        'n' or 'f' or '0' => false,
        _ => throw Refuse("yes or no"),
    };

    public bool IsDelta() => Choice("wye", "y", "ln", "delta", "ll") is "delta" or "ll";

    /// <summary>The first of the choices that begins with this text, or else the first with which this text begins.</summary>
    public string Choice(params string[] choices)
    {
        var typed = Lower;
        return Array.Find(choices, choice => choice == typed)
            ?? Array.Find(choices, choice => choice.StartsWith(typed, StringComparison.Ordinal))
            ?? Array.Find(choices, choice => typed.StartsWith(choice, StringComparison.Ordinal))
            ?? throw Refuse($"one of {string.Join(", ", choices)}");
    }

    /// <summary>The metres in a unit of length; null for <c>none</c>.</summary>
    public double? UnitMetres() => Choice("none", "mi", "kft", "km", "m", "ft", "in", "cm", "mm", "feet", "foot") switch
    {
        "mi" => 1609.344,
        "kft" => 304.8,
        "km" => 1000,
        "m" => 1,
        "ft" or "feet" or "foot" => 0.3048,
        "in" => 0.0254,
        "cm" => 0.01,
        "mm" => 0.001,
        _ => null,
    };

    public Value[] Items() => Text.Contains('(')
        ? [.. Tokenizer.Split(Text.Replace('|', ' ')).Select(argument => argument.Value)]
        : Array.ConvertAll(Text.Split(Separators, StringSplitOptions.RemoveEmptyEntries), item => new Value(item));

    public double[] Numbers() => Array.ConvertAll(Items(), item => item.Number());

    public Complex ComplexNumber() => Numbers() is [var real, var imaginary] ? new Complex(real, imaginary) : throw Refuse("two numbers, as [R, X]");

    /// <summary>A symmetric matrix, from its lower triangle or in full.</summary>
    public double[,] Matrix(int size)
    {
        var rows = Text.Split('|', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(row => new Value(row).Numbers()).ToList();
        if (rows is [var flat] && size > 1 && (flat.Length == size * size || flat.Length == size * (size + 1) / 2))
        {
            var isFull = flat.Length == size * size;
            rows = [.. Enumerable.Range(0, size).Select(row => flat[(isFull ? row * size : row * (row + 1) / 2)..])];
        }

        if (rows.Count < size || Enumerable.Range(0, size).Any(row => rows[row].Length <= row))
        {
            throw Refuse($"a matrix of {size} rows; set the number of phases first");
        }

        var matrix = new double[size, size];
        for (var row = 0; row < size; row++)
        {
            for (var column = 0; column <= row; column++)
            {
                matrix[row, column] = matrix[column, row] = rows[row][column];
            }
        }

        return matrix;
    }

    public InputException Refuse(string expected) => new($"{UserText.Quote(Text)} is not {expected}");
}
