using System.Diagnostics;

namespace DistSE.Stream.Kafka;

/// <summary>
/// Knows the three topics by their ids, which change when a topic is deleted and made anew. Offsets do not show that
/// once the new topic has grown past them, and librdkafka then reads on from the old ones.
/// </summary>
/// <remarks>It asks in the background, so that a cluster which does not answer this question holds nothing up.</remarks>
internal sealed class TopicWatch(KafkaCluster cluster)
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(2);

    private volatile Guid[] _ids = new Guid[KafkaSettings.Classes.Length];
    private Task<Guid[]?>? _query;
    private long _askedAt;
    private bool _hasAnswer;

    /// <summary>For PMU, SCADA and AMI; empty where the brokers have given none. Any thread may read it.</summary>
    public Guid[] Ids => _ids;

    public static bool Differ(Guid known, Guid present) => known != Guid.Empty && present != Guid.Empty && known != present;

    /// <summary>Takes in an answer, and asks again when it is time. It does not wait.</summary>
    /// <exception cref="InvalidOperationException">A topic has been made anew.</exception>
    public void Check()
    {
        if (_query is { IsCompleted: true })
        {
            Take(_query.GetAwaiter().GetResult());
            _query = null;
        }

        if (_query is null && Stopwatch.GetElapsedTime(_askedAt) >= Period)
        {
            (_askedAt, _query) = (Stopwatch.GetTimestamp(), cluster.TopicIdsAsync());
        }
    }

    /// <summary><see cref="Ids"/>, after waiting for the brokers if they have yet to answer.</summary>
    /// <exception cref="IOException">They do not.</exception>
    public Guid[] RequireIds()
    {
        if (!_hasAnswer)
        {
            Take(cluster.TopicIdsAsync().GetAwaiter().GetResult() ?? throw new IOException("the brokers do not tell the topics' ids, which a checkpoint needs"));
        }

        return _ids;
    }

    private void Take(Guid[]? present)
    {
        if (present is null)
        {
            return;
        }

        if (_ids.Zip(present, Differ).Contains(true))
        {
            throw new InvalidOperationException("a topic of readings has been made anew; start the service again");
        }

        (_ids, _hasAnswer) = ([.. _ids.Zip(present, (known, id) => known == Guid.Empty ? id : known)], true);
    }
}
