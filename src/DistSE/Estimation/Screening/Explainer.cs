namespace DistSE.Estimation.Screening;

/// <summary>
/// Finds the cheapest account of a window's surprise among bad readings, slipped clocks and real jumps. Causes are taken
/// greedily, each judged with the earlier ones taken out, so one gross error does not smear onto its neighbours.
/// </summary>
internal sealed class Explainer(List<Row> rows, Surprise surprise, CutFits jumpFits)
{
    private const int MostJumps = 12;
    private const double SmallestShare = 0.01;

    private readonly List<(int Cut, int Jump, double ChiSquare, double Size, double Gain)> _fits = [];

    /// <summary>One for each direction of the fits.</summary>
    public required IReadOnlyList<Jump> Jumps { get; init; }

    /// <summary>For each PMU, what turning its clock does to each row.</summary>
    public required IReadOnlyList<double[]> Clocks { get; init; }

    /// <summary>Tries blaming a meter first and believing a change first, since the first choice colours all later ones.</summary>
    public Explanation Explain()
    {
        var (fault, change) = (BestFault(), BestChange());
        var best = new Explanation([], surprise.ChiSquare);
        foreach (var first in new[] { fault, change }.OfType<Cause>().Where(cause => cause.Gain > 0).OrderByDescending(cause => cause.Gain))
        {
            var explanation = Complete(first);
            best = explanation.Cost < best.Cost ? explanation : best;
            if (best.Causes.Count == 1)
            {
                break;
            }
        }

        surprise.Restart();
        return best;
    }

    private Explanation Complete(Cause first)
    {
        surprise.Restart();
        var causes = new List<Cause>();
        for (Cause? next = first; next is { Gain: > 0 } && causes.Count < rows.Count;)
        {
            causes.Add(next);
            surprise.TakeOut(next.Direction);
            var (fault, change) = (BestFault(), causes.Count(cause => cause.Jumps.Length > 0) < MostJumps ? BestChange() : null);
            next = change is not null && (fault is null || change.Gain > fault.Gain) ? change : fault;
        }

        Prune(causes);
        return new Explanation(causes, surprise.ChiSquare + causes.Sum(cause => cause.Toll));
    }

    /// <summary>Drops the early choices that later ones have made needless. The last choice was judged with all the others already.</summary>
    private void Prune(List<Cause> causes)
    {
        if (causes.Count == 1 || causes.Count > 2 * MostJumps)
        {
            return;
        }

        for (var index = 0; index < causes.Count - 1; index++)
        {
            TakeOutOnly(causes.Where((_, other) => other != index));
            if (surprise.Fit(causes[index].Direction).ChiSquare < Math.Min(causes[index].Toll, Tolls.Spike))
            {
                causes.RemoveAt(index--);
            }
        }

        TakeOutOnly(causes);
    }

    private void TakeOutOnly(IEnumerable<Cause> causes)
    {
        surprise.Restart();
        foreach (var cause in causes)
        {
            surprise.TakeOut(cause.Direction);
        }
    }

    private Cause? BestFault()
    {
        Cause? best = null;
        for (var row = 0; row < rows.Count; row++)
        {
            var chiSquare = surprise.FitRow(row);
            if (chiSquare > Tolls.KnownOffender && Tolls.BadReading(rows[row], chiSquare) is var toll && chiSquare - toll > (best?.Gain ?? 0))
            {
                best = new Cause(new double[rows.Count], toll, chiSquare) { Rows = [row], Verdict = Verdict.Wrong };
                best.Direction[row] = 1;
            }
        }

        foreach (var clock in Clocks)
        {
            var chiSquare = surprise.Fit(clock).ChiSquare;
            int[] turned = [.. Enumerable.Range(0, rows.Count).Where(row => clock[row] != 0)];
            var toll = turned.All(row => rows[row].Strikes >= Tolls.KnownStrikes) ? Tolls.KnownOffender : Tolls.ClockSlip;
            if (chiSquare - toll > (best?.Gain ?? 0))
            {
                best = new Cause(clock, toll, chiSquare) { Rows = turned, Verdict = Verdict.ClockSlipped };
            }
        }

        return best;
    }

    private Cause? BestChange()
    {
        _fits.Clear();
        jumpFits.Fit(Tolls.Least / 2, (cut, index, chiSquare, size) =>
        {
            if (Math.Abs(size) <= Jumps[index].Largest)
            {
                var toll = Tolls.Step(chiSquare) + Jumps[index].Toll + (cut > 0 ? Tolls.LateCut : 0) + (Jumps[index].IsPlausible(size) ? 0 : Tolls.Implausible);
                _fits.Add((cut, index, chiSquare, size, chiSquare - toll));
            }
        });
        if (_fits.Count == 0 || _fits.MaxBy(fit => fit.Gain) is not { Gain: > 0 } best)
        {
            return null;
        }

        // The larger the jump, the more the linear model's own error blurs which one it was.
        var blur = 2 + 2e-3 * best.ChiSquare;
        var rivals = _fits.Where(fit => fit.Cut == best.Cut && (Jumps[fit.Jump].Kind == JumpKind.Tap ? fit.Jump == best.Jump : Jumps[best.Jump].Kind != JumpKind.Tap))
            .Select(fit => (fit, Odds: Math.Exp((fit.ChiSquare - best.ChiSquare) / blur + (fit.Gain - fit.ChiSquare - best.Gain + best.ChiSquare) / 2)))
            .Where(rival => rival.Odds > SmallestShare).ToList();
        var total = rivals.Sum(rival => rival.Odds);
        double[] direction = [.. Enumerable.Range(0, rows.Count).Select(row => row < best.Cut ? 0 : jumpFits.Directions[row, best.Jump])];
        return new Cause(direction, best.ChiSquare - best.Gain, best.ChiSquare)
        {
            Jumps = [.. rivals.OrderByDescending(rival => rival.Odds).Select(rival => new FoundJump(Jumps[rival.fit.Jump], rival.fit.Size, rival.Odds / total, best.ChiSquare, best.Cut))],
        };
    }
}
