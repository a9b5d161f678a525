using System.Numerics;
using System.Runtime.CompilerServices;

namespace DistSE.Grid;

/// <summary>The present position of every switch, capacitor and tap, with the admittances and live nodes that follow.</summary>
internal sealed class Topology
{
    // Every topology of a network starts as a copy of one, and shares its matrices.
    private static readonly ConditionalWeakTable<Network, Topology> AsModelled = [];

    private readonly Wiring _wiring;
    private readonly BranchState[] _states;
    private readonly Complex[][,] _admittances;

    // As last traced; the admittances always suit it.
    private bool[] _live;
    private bool _needsTrace;

    public Topology(Network network)
        : this(AsModelled.GetValue(network, static key => new Topology(key, new Wiring(key))))
    {
    }

    private Topology(Network network, Wiring wiring)
    {
        (Network, _wiring) = (network, wiring);
        _states = new BranchState[network.Branches.Length];
        for (var branch = 0; branch < _states.Length; branch++)
        {
            _states[branch] = network.Branches[branch].InitialState;
        }

        _live = wiring.Trace(_states);
        _admittances = new Complex[_states.Length][,];
        for (var branch = 0; branch < _states.Length; branch++)
        {
            _admittances[branch] = LiveAdmittance(branch);
        }
    }

    private Topology(Topology other)
    {
        (Network, Version, _wiring, _live) = (other.Network, other.Version, other._wiring, other.Energized);
        _states = [.. other._states];
        _admittances = [.. other._admittances];
    }

    public Network Network { get; }

    /// <summary>Grows with every change, so that whatever was derived from this topology can tell that it is stale.</summary>
    public int Version { get; private set; }

    /// <summary>For each node, whether a source reaches it. A new array whenever that changes; not to be written to.</summary>
    public bool[] Energized => _needsTrace ? Retrace() : _live;

    public BranchState this[int branch]
    {
        get => _states[branch];
        set
        {
            if (value == _states[branch])
            {
                return;
            }

            _needsTrace |= value.Closed != _states[branch].Closed && _wiring.BearsOnSupply(branch);
            _states[branch] = value;
            _admittances[branch] = LiveAdmittance(branch);
            Version++;
        }
    }

    /// <summary>A branch's admittance in its present state. A new array after every change; not to be written to.</summary>
    public Complex[,] Admittance(int branch)
    {
        _ = Energized;
        return _admittances[branch];
    }

    public Topology Clone() => new(this);

    public void Save(BinaryWriter writer)
    {
        foreach (var state in _states)
        {
            writer.Write(state.Closed);
            writer.Write(state.TapSteps);
        }
    }

    public void Restore(BinaryReader reader)
    {
        for (var branch = 0; branch < _states.Length; branch++)
        {
            this[branch] = new BranchState(reader.ReadBoolean(), reader.ReadDouble());
        }
    }

    private static bool IsPartlyDead(Branch branch, bool[] live)
    {
        var (hasLive, hasDead) = (false, false);
        foreach (var terminal in branch.Terminals)
        {
            foreach (var node in terminal.Nodes)
            {
                hasLive |= node != Node.Ground && live[node];
                hasDead |= node != Node.Ground && !live[node];
            }
        }

        return hasLive && hasDead;
    }

    /// <summary>A dead node counts as zero volts, so a dead conductor beside live ones must float, or it would act as grounded.</summary>
    private Complex[,] LiveAdmittance(int index)
    {
        var branch = Network.Branches[index];
        var admittance = branch.Admittance(_states[index]);
        return IsPartlyDead(branch, _live) ? PhaseMatrix.Float(admittance, DeadConductors(branch.ConductorNodes())) : admittance;
    }

    private IEnumerable<int> DeadConductors(int[] nodes) =>
        Enumerable.Range(0, nodes.Length).Where(conductor => nodes[conductor] != Node.Ground && !_live[nodes[conductor]]);

    private bool[] Retrace()
    {
        _needsTrace = false;
        var (before, live) = (_live, _wiring.Trace(_states));
        if (live.AsSpan().SequenceEqual(before))
        {
            return before;
        }

        _live = live;
        for (var branch = 0; branch < _states.Length; branch++)
        {
            if (IsPartlyDead(Network.Branches[branch], before) || IsPartlyDead(Network.Branches[branch], live))
            {
                _admittances[branch] = LiveAdmittance(branch);
            }
        }

        return live;
    }
}
