namespace DistSE.Numerics;

/// <summary>
/// Matrices whose contents matter only within one step. Their memory belongs to the thread, so the filters of
/// many feeders take turns in the same few megabytes, which stay in the cache.
/// </summary>
internal sealed class Workspace
{
    [ThreadStatic]
    private static List<Matrix>? _ofThread;

    private readonly List<Matrix> _matrices = [];

    /// <summary>Its shape and contents are arbitrary at the start of each loan.</summary>
    public Matrix NewMatrix()
    {
        _matrices.Add(new Matrix());
        return _matrices[^1];
    }

    /// <summary>Gives the matrices the thread's memory until the loan is disposed. Make no matrix meanwhile.</summary>
    public Loan Borrow()
    {
        Exchange();
        return new Loan(this);
    }

    private void Exchange()
    {
        var ofThread = _ofThread ??= [];
        for (var index = 0; index < _matrices.Count; index++)
        {
            if (index == ofThread.Count)
            {
                ofThread.Add(new Matrix());
            }

            _matrices[index].SwapWith(ofThread[index]);
        }
    }

    internal readonly ref struct Loan(Workspace workspace)
    {
        public void Dispose() => workspace.Exchange();
    }
}
