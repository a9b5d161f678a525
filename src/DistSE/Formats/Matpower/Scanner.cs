using System.Globalization;

namespace DistSE.Formats.Matpower;

/// <summary>Walks over MATLAB text, passing comments and continuations.</summary>
internal sealed class Scanner(string path, string text)
{
    public const char End = '\0';

    private int _at;
    private int _line = 1;

    public Place Place => new(path, _line);

    /// <summary>The next character that means something. The end of a line is one.</summary>
    public char Next
    {
        get
        {
            SkipBlanks();
            return At(0);
        }
    }

    /// <summary>Whether the next character has a blank before it and none after: in a matrix, such a sign starts a new entry.</summary>
    public bool NextClings => Next != End && _at > 0 && char.IsWhiteSpace(text[_at - 1]) && !char.IsWhiteSpace(At(1));

    public bool Take(char wanted)
    {
        if (Next != wanted)
        {
            return false;
        }

        Advance();
        return true;
    }

    /// <summary>Takes an operator, or its form that acts entry by entry.</summary>
    public bool TakeOperator(char wanted)
    {
        _at += Next == '.' && At(1) == wanted ? 1 : 0;
        return Take(wanted);
    }

    public void Expect(char wanted)
    {
        if (!Take(wanted))
        {
            throw Unexpected($"'{wanted}'");
        }
    }

    /// <summary>A name with its fields, as <c>mpc.bus</c>.</summary>
    public string? TakeName()
    {
        if (!char.IsAsciiLetter(Next))
        {
            return null;
        }

        var start = _at;
        while (char.IsAsciiLetterOrDigit(At(0)) || At(0) == '_' || (At(0) == '.' && char.IsAsciiLetter(At(1))))
        {
            _at++;
        }

        return text[start.._at];
    }

    public double? TakeNumber()
    {
        if (!char.IsAsciiDigit(Next) && !(Next == '.' && char.IsAsciiDigit(At(1))))
        {
            return null;
        }

        var start = _at;
        while (char.IsAsciiLetterOrDigit(At(0)) || At(0) == '.' || (At(0) is '+' or '-' && At(-1) is 'e' or 'E'))
        {
            _at++;
        }

        return double.TryParse(text.AsSpan(start.._at), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw Refuse($"{UserText.Quote(text.AsSpan(start.._at))} is not a number");
    }

    /// <summary>Passes the rest of a statement, with whatever is in its brackets and quotes.</summary>
    public void SkipStatement()
    {
        var depth = 0;
        while (Next != End && (depth > 0 || Next is not ('\n' or ';')))
        {
            var letter = Next;
            depth += letter is '(' or '[' or '{' ? 1 : letter is ')' or ']' or '}' ? -1 : 0;
            Advance();
            if (letter is '\'' or '"' && text.AsSpan(_at).IndexOfAny(letter, '\n') is var length and >= 0 && At(length) == letter)
            {
                _at += length + 1;
            }
        }
    }

    public InputException Refuse(string cause) => new(cause, Place);

    public InputException Unexpected(string expected) =>
        Refuse($"expected {expected}, not {(Next == End ? "the end of the file" : Next == '\n' ? "the end of the line" : UserText.Quote(Next.ToString()))}");

    private char At(int ahead) => _at + ahead < text.Length ? text[_at + ahead] : End;

    private void Advance() => _line += text[_at++] == '\n' ? 1 : 0;

    private ReadOnlySpan<char> RestOfLine() => text.AsSpan(_at).IndexOf('\n') is var length and >= 0 ? text.AsSpan(_at, length) : text.AsSpan(_at);

    private void SkipBlanks()
    {
        while (true)
        {
            if (At(0) != '\n' && char.IsWhiteSpace(At(0)))
            {
                _at++;
            }
            else if (At(0) is '%' or '#')
            {
                SkipComment();
            }
            else if (At(0) == '.' && At(1) == '.' && At(2) == '.')
            {
                SkipLine();
            }
            else
            {
                return;
            }
        }
    }

    private void SkipComment()
    {
        var isBlock = RestOfLine().Trim() is "%{";
        while (isBlock && _at < text.Length && RestOfLine().Trim() is not "%}")
        {
            SkipLine();
        }

        _at += RestOfLine().Length;
    }

    private void SkipLine()
    {
        _at = Math.Min(text.Length, _at + RestOfLine().Length + 1);
        _line++;
    }
}
