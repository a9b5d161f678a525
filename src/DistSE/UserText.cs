namespace DistSE;

internal static class UserText
{
    private const int LongestQuoted = 60;

    /// <summary>A user's text for a message: in quotes, short, and on one line.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        var shown = string.Concat(text[..Math.Min(text.Length, LongestQuoted)].ToArray().Select(letter => char.IsControl(letter) ? ' ' : letter));
        return text.Length > LongestQuoted ? $"'{shown}...'" : $"'{shown}'";
    }
}
