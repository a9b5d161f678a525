using System.Numerics;
using DistSE.Grid;
using MathNet.Numerics;

namespace DistSE.Formats.OpenDss.Lines;

/// <summary>A conductor at its place, in metres; the height of a buried one is negative.</summary>
internal readonly record struct PlacedConductor(Conductor Conductor, double X, double Height);

/// <summary>The impedance and capacitance for one metre of parallel conductors with an earth return.</summary>
/// <param name="Model"><c>carson</c> (the first terms of his series), <c>fullcarson</c> or <c>deri</c> (a complex depth).</param>
internal sealed record Carson(string Model, double EarthOhmMetres, double Hz)
{
    // Rounded as in OpenDSS, to give its results.
    public const double Permittivity = 8.854e-12;
    private const double Permeability = 12.56637e-7;

    private Complex OhmsPerNeper => new(0, Hz * Permeability);

    /// <summary>Cable screens, and the conductors beyond those kept, are taken as grounded and reduced away.</summary>
    public (Complex[,] Ohms, Complex[,] Nanofarads) Constants(PlacedConductor[] conductors, int kept)
    {
        if (conductors.DistinctBy(placed => (placed.X, placed.Height)).Count() < conductors.Length)
        {
            throw new InputException("two of its conductors are in the same place");
        }

        var count = conductors.Length;
        PlacedConductor[] all = [.. conductors, .. conductors.Where(placed => placed.Conductor.Screen is not null)];
        var ohms = PhaseMatrix.Of(all.Length, (i, j) =>
        {
            var (earlier, later) = (all[Math.Min(i, j)], all[Math.Max(i, j)]);
            var screen = Math.Max(i, j) >= count ? later.Conductor.Screen : null;
            var metres = i == j ? screen?.GmrMetres ?? later.Conductor.GmrMetres
                : Math.Min(i, j) < count && screen is not null ? DistanceToCore(screen, Distance(earlier, later))
                : Distance(earlier, later);
            return (i == j ? screen?.OhmsPerMetre ?? Resistance(later.Conductor) : 0) - OhmsPerNeper * Math.Log(metres) + EarthReturn(earlier, later);
        });
        var farads = all.Length > count
            ? PhaseMatrix.Of(count, (i, j) => i == j ? conductors[i].Conductor.Screen?.FaradsPerMetre ?? 0 : 0)
            : OverheadFarads(conductors);
        return (PhaseMatrix.Reduce(ohms, kept), PhaseMatrix.Of(kept, (i, j) => farads[i, j] * 1e9));
    }

    private static double Distance(PlacedConductor first, PlacedConductor second) => double.Hypot(first.X - second.X, first.Height - second.Height);

    private static double DistanceToCore(Screen screen, double between) =>
        between == 0 ? screen.RadiusMetres
        : screen.Strands == 0 ? between
        : between * Math.Pow(1 - Math.Pow(screen.RadiusMetres / between, screen.Strands), 1.0 / screen.Strands);

    /// <summary>The inverse of the potential coefficients, by the method of images.</summary>
    private static Complex[,] OverheadFarads(PlacedConductor[] conductors) => conductors.Any(placed => placed.Height <= 0)
        ? throw new InputException("a bare conductor must be above the ground; give its height as h")
        : PhaseMatrix.Invert(PhaseMatrix.Of(conductors.Length, (i, j) =>
        {
            var toImage = Distance(conductors[i], conductors[j] with { Height = -conductors[j].Height });
            var direct = i == j ? conductors[i].Conductor.RadiusMetres : Distance(conductors[i], conductors[j]);
            return Math.Log(toImage / direct) / (Math.Tau * Permittivity);
        }));

    /// <summary>Deri's model works out the skin effect from the resistance at DC.</summary>
    private double Resistance(Conductor conductor)
    {
        if (Model != "deri")
        {
            return conductor.AcOhmsPerMetre;
        }

        var alpha = new Complex(1, 1) * Math.Sqrt(Hz * Permeability / conductor.DcOhmsPerMetre);
        var ratio = alpha.Magnitude is > 0 and <= 35 ? SpecialFunctions.BesselI(0, alpha) / SpecialFunctions.BesselI(1, alpha) : 1;
        return (new Complex(1, 1) * ratio).Real * Math.Sqrt(conductor.DcOhmsPerMetre * Hz * Permeability) / 2;
    }

    private Complex EarthReturn(PlacedConductor first, PlacedConductor second)
    {
        var (across, down) = (first.X - second.X, Math.Abs(first.Height) + Math.Abs(second.Height));
        switch (Model)
        {
            case "carson":
                return Math.Tau * Hz * Permeability / 8 + OhmsPerNeper * Math.Log(658.5 * Math.Sqrt(EarthOhmMetres / Hz));
            case "deri":
                var toImage = down + 2 / Complex.Sqrt(new Complex(0, Math.Tau * Hz * Permeability / EarthOhmMetres));
                return OhmsPerNeper * Complex.Log(Complex.Sqrt(toImage * toImage + across * across));
            default:
                return 2 * Hz * Permeability * Series(double.Hypot(across, down), Math.Atan2(Math.Abs(across), down));
        }
    }

    /// <summary>Carson's P + jQ to the fourth power, with the logarithm of the distance to the image added to Q.</summary>
    private Complex Series(double toImage, double angle)
    {
        var k = 2.8099e-3 * toImage * Math.Sqrt(Hz / EarthOhmMetres);
        double Plain(int n) => Math.Pow(k, n) * Math.Cos(n * angle);
        double Logarithmic(int n, double constant) => (constant - Math.Log(k)) * Plain(n) + Math.Pow(k, n) * angle * Math.Sin(n * angle);
        var (first, third) = (Plain(1) / (3 * Math.Sqrt(2)), Plain(3) / (45 * Math.Sqrt(2)));
        var p = Math.PI / 8 - first + Logarithmic(2, 1.3659315) / 16 + third - Math.PI * Plain(4) / 1536;
        var q = Math.Log(1.85138 * toImage / k) / 2 + first - Math.PI * Plain(2) / 64 + third - Logarithmic(4, 1.3659315 + 5.0 / 12) / 384;
        return new Complex(p, q);
    }
}
