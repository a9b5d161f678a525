using System.Numerics;
using DistSE.Grid;

namespace DistSE.Formats.PowerGridModel;

/// <summary>A transformer of two or three windings, given by its vector group and its test results.</summary>
internal sealed record SequenceTransformer : Branch
{
    private static readonly string[] TwoSides = ["from", "to"];
    private static readonly string[] ThreeSides = ["1", "2", "3"];
    private static readonly (int First, int Second)[] Pairs = [(0, 1), (0, 2), (1, 2)];

    public override BranchKind Kind => BranchKind.Transformer;

    private Side[] Sides { get; init; } = [];

    private double[] RatedVa { get; init; } = [];

    /// <summary>Of windings 2 and 3 against winding 1.</summary>
    private int[] Clocks { get; init; } = [];

    /// <summary>For each pair of windings, on the smaller of their ratings.</summary>
    private (TapCurve VoltagePu, TapCurve Watts)[] ShortCircuit { get; init; } = [];

    private (double CurrentPu, double Watts) NoLoad { get; init; }

    private (double CurrentPu, double Watts) ZeroSequenceNoLoad { get; init; }

    public static SequenceTransformer Make(Component row, Terminal[] ends, BusTable buses)
    {
        var isTwo = ends.Length == 2;
        Side[] sides =
        [
            .. (isTwo ? TwoSides : ThreeSides).Select((side, index) => new Side(
                row.Positive($"u{index + 1}"),
                buses.RatedVolts(ends[index].Bus),
                (Connection)row.Integer($"winding_{side}", 0, 4),
                new Complex(row.Number($"r_grounding_{side}", 0), row.Number($"x_grounding_{side}", 0)))),
        ];
        string[] suffixes = isTwo ? [""] : ["_12", "_13", "_23"];
        double[] ratedVa = isTwo ? [row.Positive("sn")] : [.. ThreeSides.Select(side => row.Positive($"sn_{side}"))];
        var (current, watts) = (row.Number("i0"), row.Number("p0"));
        var zeroCurrent = row.Number("i0_zero_sequence", current);
        var (tap, steps) = ReadTap(row, sides);
        return new SequenceTransformer
        {
            Name = $"transformer.{row.Id}",
            Place = row.Place,
            Terminals = ends,
            Sides = sides,
            RatedVa = ratedVa,
            Clocks = [.. suffixes.Take(2).Select((suffix, index) => ReadClock(row, $"clock{suffix}", sides[0], sides[index + 1]))],
            ShortCircuit = [.. suffixes.Select(suffix => (TapCurve.Read(row, $"uk{suffix}"), TapCurve.Read(row, $"pk{suffix}")))],
            NoLoad = (current, watts),
            ZeroSequenceNoLoad = (zeroCurrent,
                row.Number("p0_zero_sequence", watts + row.Number($"pk{suffixes[0]}") * (zeroCurrent * zeroCurrent - current * current))),
            Tap = tap,
            InitialState = new BranchState(Closed: true, steps),
            RatedAmps = ratedVa[0] / (Math.Sqrt(3) * sides[0].BusVolts),
        };
    }

    protected override Complex[,] ClosedAdmittance(double tapSteps)
    {
        Side[] sides =
            [.. Sides.Select((side, index) => index + 1 == Tap?.Winding ? side with { Volts = side.Volts * (1 + tapSteps * Tap.StepPu) } : side)];
        var tests = Array.ConvertAll(ShortCircuit, test => (Pu: test.VoltagePu.At(tapSteps, Tap), Watts: test.Watts.At(tapSteps, Tap)));
        Func<int, Complex[,]> siemens = sides.Length == 2
            ? new TwoWindings(sides[0], sides[1], Clocks[0], RatedVa[0], tests[0].Pu, tests[0].Watts)
            {
                NoLoad = NoLoad,
                ZeroSequenceNoLoad = ZeroSequenceNoLoad
            }.Siemens
            : turn => Star(sides, tests, turn);
        return SequencePi.Phases(siemens(0), siemens(1), siemens(-1));
    }

    /// <summary>Positions may count either way; steps count towards the higher voltage.</summary>
    private static (TapChanger? Tap, int Steps) ReadTap(Component row, Side[] sides)
    {
        int Position(string name, int otherwise) => row.Integer(name, sbyte.MinValue, sbyte.MaxValue, otherwise);
        var neutral = Position("tap_nom", 0);
        var (least, most) = (Position("tap_min", neutral), Position("tap_max", neutral));
        int Steps(int position) => (most > least ? 1 : -1) * (position - neutral);
        var side = row.Integer("tap_side", 0, sides.Length - 1, 0);
        var tap = new TapChanger(side + 1, row.Number("tap_size", 0) / sides[side].Volts, Steps(least), Steps(most), IsRegulated: false);
        var steps = Math.Clamp(Steps(Position("tap_pos", neutral)), tap.LowestStep, tap.HighestStep);
        return (steps == 0 && (least == most || tap.StepPu == 0) ? null : tap, steps);
    }

    private static int ReadClock(Component row, string name, Side first, Side second)
    {
        static bool IsWye(Side side) => side.Connection is Connection.Wye or Connection.GroundedWye;
        var clock = row.Integer(name, -12, 12);
        return int.IsEvenInteger(clock) == (IsWye(first) == IsWye(second)) ? clock : throw row.Refuse($"{name} {clock} is impossible with these windings");
    }

    /// <summary>Three windings are three transformers that meet at a point of winding 1's voltage, which is then eliminated.</summary>
    private Complex[,] Star(Side[] sides, (double Pu, double Watts)[] tests, int turn)
    {
        var siemens = new Complex[4, 4];
        for (var winding = 0; winding < 3; winding++)
        {
            var (pu, watts) = (0.0, 0.0);
            foreach (var (pair, (first, second)) in Pairs.Index())
            {
                var scale = RatedVa[winding] / Math.Min(RatedVa[first], RatedVa[second]);
                var half = first == winding || second == winding ? 0.5 : -0.5;
                (pu, watts) = (pu + half * tests[pair].Pu * scale, watts + half * tests[pair].Watts * scale * scale);
            }

            var centre = sides[0] with { GroundingOhms = 0 };
            pu = Math.Abs(pu) < 1e-9 ? 1e-9 : pu;
            var arm = winding > 0
                ? new TwoWindings(sides[winding], centre, -Clocks[winding - 1], RatedVa[winding], pu, watts)
                : new TwoWindings(sides[0] with { Connection = Connection.GroundedWye },
                    centre with { Connection = Connection.GroundedWye }, 0, RatedVa[0], pu, watts)
                {
                    NoLoad = NoLoad,
                    ZeroSequenceNoLoad = NoLoad,
                };
            var port = arm.Siemens(turn);
            (siemens[winding, winding], siemens[winding, 3], siemens[3, winding]) = (port[0, 0], port[0, 1], port[1, 0]);
            siemens[3, 3] += port[1, 1];
        }

        return PhaseMatrix.Reduce(siemens, 3);
    }

    /// <summary>A test result that runs linearly from the neutral tap to each extreme.</summary>
    private sealed record TapCurve(double Neutral, double Lowest, double Highest)
    {
        public static TapCurve Read(Component row, string name) =>
            new(row.Number(name), row.Number($"{name}_min", row.Number(name)), row.Number($"{name}_max", row.Number(name)));

        public double At(double steps, TapChanger? tap) =>
            steps * tap?.HighestStep > 0 ? double.Lerp(Neutral, Highest, steps / tap!.HighestStep)
            : steps * tap?.LowestStep > 0 ? double.Lerp(Neutral, Lowest, steps / tap!.LowestStep)
            : Neutral;
    }
}
