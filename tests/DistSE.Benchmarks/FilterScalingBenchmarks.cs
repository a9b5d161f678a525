using System.Globalization;
using System.Text;
using BenchmarkDotNet.Attributes;
using DistSE.Benchmarks.Robustness;
using DistSE.Estimation;
using DistSE.Formats;
using DistSE.Metering;
using DistSE.Numerics;
using DistSE.Simulation;

namespace DistSE.Benchmarks;

/// <summary>One window of the default filter on generated radial feeders, all with the same fast meters and a smart meter on every load.</summary>
[MemoryDiagnoser]
[SimpleJob(warmupCount: 2, iterationCount: 7)]
public class FilterScalingBenchmarks
{
    private const int WindowCount = 20;
    private const double FeederKilowatts = 6000;

    private readonly List<Window> _windows = [];
    private Feeder _feeder = null!;
    private IEstimator _filter = null!;

    [Params(300, 8_500, 85_000)]
    public int Nodes { get; set; }

    [GlobalSetup]
    public void Simulate()
    {
        _feeder = MeterLayout.Create(NetworkFile.ReadScript(Script(Nodes / 3)), MeterPlan.Field, seed: 1);
        using var run = new SimulatedRun(_feeder, new SimulationOptions());
        run.Results.Subscribe(result => _windows.Add(result.Window!));
        run.Play(2 * WindowCount + 6);
    }

    /// <summary>The first window, which iterates from the model's loads, is left out.</summary>
    [IterationSetup]
    public void StartFilter()
    {
        _filter = Methods.Create(_feeder, new EstimatorOptions());
        _filter.Step(_windows[0]);
    }

    [Benchmark(OperationsPerInvoke = WindowCount)]
    public void Window()
    {
        for (var index = 1; index <= WindowCount; index++)
        {
            _filter.Step(_windows[index]);
        }
    }

    private static string Script(int buses)
    {
        var (script, random) = (new StringBuilder("New Circuit.generated bus1=0 basekv=12.47\n"), new RandomStream(1));
        for (var bus = 1; bus < buses; bus++)
        {
            var parent = bus == 1 ? 0 : 1 + (bus - 2) / 2 + random.Next((bus + 1) / 2);
            script.Append(CultureInfo.InvariantCulture, $"New Line.{bus} bus1={Math.Min(parent, bus - 1)} bus2={bus} r1=0.02 x1=0.04 r0=0.06 x0=0.12 c1=0 c0=0\n");
            script.Append(CultureInfo.InvariantCulture, $"New Load.{bus} bus1={bus}.{1 + bus % 3} phases=1 kv=7.2 kw={FeederKilowatts / buses} pf=0.95\n");
        }

        return script.Append("Set VoltageBases=[12.47]\nCalcVoltageBases\n").ToString();
    }
}
