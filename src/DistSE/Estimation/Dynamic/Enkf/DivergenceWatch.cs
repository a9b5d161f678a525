namespace DistSE.Estimation.Dynamic.Enkf;

/// <summary>Calls for a reset when most sensors keep disagreeing. Each reset that does not help doubles the wait for the next.</summary>
internal sealed class DivergenceWatch
{
    private const int ShortestWaitWindows = 5;
    private const int LongestWaitWindows = 5000;
    private const int CalmWindows = 150;

    // The waits after a second reset in a row and after a seventh. Sensors still set aside then are taken to be bad.
    private const int FirstProbationWaitWindows = 4 * ShortestWaitWindows;
    private const int LastProbationWaitWindows = 128 * ShortestWaitWindows;
    private const int FewestSetAsideOnProbation = 2;

    private int _waitWindows = ShortestWaitWindows;

    // Windows on end: positive while overwhelmed, negative while calm.
    private int _run;

    private int _windowsSinceReset = LongestWaitWindows;

    public bool IsDue => _run >= _waitWindows;

    /// <summary>Whether a reset now would be news, and not the same trouble as the last one.</summary>
    public bool IsNews => _windowsSinceReset >= _waitWindows;

    /// <param name="setAsideCount">After a reset that did not help, the state was learned from wrong readings, and even a few dissenters may be right.</param>
    public void Note(bool isOverwhelmed, int setAsideCount)
    {
        isOverwhelmed |= setAsideCount >= FewestSetAsideOnProbation && _waitWindows is >= FirstProbationWaitWindows and <= LastProbationWaitWindows;
        _windowsSinceReset = Math.Min(_windowsSinceReset + 1, LongestWaitWindows);
        _run = isOverwhelmed ? Math.Max(_run, 0) + 1 : Math.Max(Math.Min(_run, 0) - 1, -CalmWindows);
        _waitWindows = _run == -CalmWindows ? ShortestWaitWindows : _waitWindows;
    }

    public void NoteReset() => (_run, _windowsSinceReset, _waitWindows) = (0, 0, Math.Min(2 * _waitWindows, LongestWaitWindows));

    public void Save(BinaryWriter writer)
    {
        writer.Write(_waitWindows);
        writer.Write(_run);
        writer.Write(_windowsSinceReset);
    }

    public void Restore(BinaryReader reader) => (_waitWindows, _run, _windowsSinceReset) = (reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32());
}
