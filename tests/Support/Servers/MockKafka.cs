using System.Reflection;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace DistSE.TestSupport;

/// <summary>librdkafka's mock cluster: brokers on loopback that other processes can use. It keeps 5 MiB a partition.</summary>
internal sealed class MockKafka : IDisposable
{
    private const string NativeLibraryName = "librdkafka";
    private const int AllBrokers = -1;

    private readonly nint _host;
    private readonly nint _cluster;

    static MockKafka() => NativeLibrary.SetDllImportResolver(typeof(MockKafka).Assembly, Resolve);

    /// <summary>Starts with the topics that the service uses.</summary>
    public MockKafka(int partitions = 1, int brokers = 1)
    {
        var config = NewConfig();
        Check(SetConfig(config, "log_level", "2", error: 0, errorBytes: 0));
        _host = NewClient(type: 0, config, error: 0, errorBytes: 0);
        _cluster = NewCluster(_host, brokers);
        SetInitialRebalanceDelay(_cluster, 0);
        Bootstrap = Marshal.PtrToStringUTF8(Bootstraps(_cluster))!;
        foreach (var topic in (string[])["pmu", "scada", "ami", "rejected"])
        {
            CreateTopic($"distse.{topic}", partitions);
        }
    }

    public string Bootstrap { get; }

    public void CreateTopic(string topic, int partitions) => Check(CreateTopic(_cluster, topic, partitions, 1));

    /// <summary>Deletes a topic and creates it again, empty and with another id.</summary>
    public void RemakeTopic(string topic, int partitions)
    {
        Check(DeleteTopic(_cluster, topic));
        CreateTopic(topic, partitions);
    }

    /// <summary>It has none at first, and without one it does not describe topics.</summary>
    public void ElectController() => SetController(_cluster, broker: 1);

    /// <summary>Drops every connection and refuses new ones; the messages stay.</summary>
    public void Stop(int broker = AllBrokers) => Check(SetBrokerDown(_cluster, broker));

    /// <param name="broker">From 1.</param>
    public void SetLeader(string topic, int partition, int broker) => Check(SetLeader(_cluster, topic, partition, broker));

    public void SetCoordinator(string group, int broker) => Check(SetCoordinator(_cluster, "group", group, broker));

    /// <summary>Tells clients that the first broker is at another port.</summary>
    public void StandBehind(int port) => SetHostAndPort(_cluster, broker: 1, "127.0.0.1", port);

    public void Start() => Check(SetBrokerUp(_cluster, AllBrokers));

    public void Dispose()
    {
        DestroyCluster(_cluster);
        DestroyClient(_host);
    }

    private static void Check(ErrorCode code)
    {
        if (code != ErrorCode.NoError)
        {
            throw new KafkaException(code);
        }
    }

    // The plain build needs a libsasl2 that Debian lacks; Confluent.Kafka falls back in the same order.
    private static nint Resolve(string name, Assembly assembly, DllImportSearchPath? searchPath)
    {
        foreach (var candidate in name == NativeLibraryName ? [name, $"centos8-{name}", $"alpine-{name}"] : (string[])[])
        {
            if (NativeLibrary.TryLoad(candidate, assembly, searchPath, out var library))
            {
                return library;
            }
        }

        return 0;
    }

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_conf_new")]
    private static extern nint NewConfig();

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_conf_set", BestFitMapping = false)]
    private static extern ErrorCode SetConfig(
        nint config, [MarshalAs(UnmanagedType.LPStr)] string name, [MarshalAs(UnmanagedType.LPStr)] string value, nint error, nuint errorBytes);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_new")]
    private static extern nint NewClient(int type, nint config, nint error, nuint errorBytes);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_destroy")]
    private static extern void DestroyClient(nint client);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_cluster_new")]
    private static extern nint NewCluster(nint client, int brokers);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_cluster_destroy")]
    private static extern void DestroyCluster(nint cluster);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_cluster_bootstraps")]
    private static extern nint Bootstraps(nint cluster);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_group_initial_rebalance_delay_ms")]
    private static extern void SetInitialRebalanceDelay(nint cluster, int milliseconds);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_topic_create", BestFitMapping = false)]
    private static extern ErrorCode CreateTopic(nint cluster, [MarshalAs(UnmanagedType.LPStr)] string topic, int partitions, int replicas);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_topic_delete", BestFitMapping = false)]
    private static extern ErrorCode DeleteTopic(nint cluster, [MarshalAs(UnmanagedType.LPStr)] string topic);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_set_controller_id")]
    private static extern void SetController(nint cluster, int broker);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_partition_set_leader", BestFitMapping = false)]
    private static extern ErrorCode SetLeader(nint cluster, [MarshalAs(UnmanagedType.LPStr)] string topic, int partition, int broker);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_coordinator_set", BestFitMapping = false)]
    private static extern ErrorCode SetCoordinator(
        nint cluster, [MarshalAs(UnmanagedType.LPStr)] string keyType, [MarshalAs(UnmanagedType.LPStr)] string key, int broker);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_broker_set_host_port", BestFitMapping = false)]
    private static extern void SetHostAndPort(nint cluster, int broker, [MarshalAs(UnmanagedType.LPStr)] string host, int port);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_broker_set_down")]
    private static extern ErrorCode SetBrokerDown(nint cluster, int broker);

    [DllImport(NativeLibraryName, EntryPoint = "rd_kafka_mock_broker_set_up")]
    private static extern ErrorCode SetBrokerUp(nint cluster, int broker);
}
