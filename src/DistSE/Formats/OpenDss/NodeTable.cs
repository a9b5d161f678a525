using System.Globalization;
using DistSE.Grid;

namespace DistSE.Formats.OpenDss;

/// <summary>Numbers buses and nodes in the order in which elements first touch them.</summary>
internal sealed class NodeTable
{
    private readonly OrderedDictionary<string, int> _buses = [];
    private readonly OrderedDictionary<Node, int> _nodes = [];

    public IReadOnlyList<string> BusNames => _buses.Keys;

    public IReadOnlyList<Node> Nodes => _nodes.Keys;

    /// <summary>The bus of a connection such as <c>632.1.3</c>.</summary>
    public static string BusOf(string connection) => connection.Split('.')[0];

    /// <summary>Conductors go to nodes 1, 2, ... for the phases and to ground for the rest, unless the connection lists them.</summary>
    public Terminal Connect(string connection, int phases, int conductors)
    {
        var (name, numbers) = Parse(connection, phases, conductors);
        var bus = Intern(_buses, name);
        return new Terminal(bus, Array.ConvertAll(numbers, number => number == 0 ? Node.Ground : Intern(_nodes, new Node(bus, number))));
    }

    public bool Has(string connection, int phases)
    {
        var (name, numbers) = Parse(connection, phases, phases);
        return _buses.TryGetValue(name, out var bus) && numbers.All(number => number == 0 || _nodes.ContainsKey(new Node(bus, number)));
    }

    public static (string Bus, int[] Numbers) Parse(string connection, int phases, int conductors)
    {
        var parts = connection.TrimEnd('.').Split('.');
        var numbers = new int[conductors];
        for (var k = 0; k < conductors; k++)
        {
            numbers[k] = k < phases ? k + 1 : 0;
            if (parts[0] is "" || (k + 1 < parts.Length && !int.TryParse(parts[k + 1], NumberStyles.None, CultureInfo.InvariantCulture, out numbers[k])))
            {
                throw new InputException($"{UserText.Quote(connection)} is not a bus with node numbers, as 632.1.3");
            }
        }

        return (parts[0], numbers);
    }

    private static int Intern<T>(OrderedDictionary<T, int> table, T key)
        where T : notnull
    {
        table.TryAdd(key, table.Count, out var index);
        return index;
    }
}
