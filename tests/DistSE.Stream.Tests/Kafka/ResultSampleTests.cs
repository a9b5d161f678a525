using System.Text;
using DistSE.Stream.Kafka;
using DistSE.Stream.Results;

namespace DistSE.Stream.Tests.Kafka;

/// <summary>Other programs read these messages, so the same rows must go on giving what is stored.</summary>
public sealed class ResultSampleTests
{
    private const long TimeUs = 1_781_517_602_000_000;
    private static readonly string Sample = Repository.File("tests/DistSE.Stream.Tests/Samples/result-messages-v1.txt");

    [Fact]
    public void Results_in_Kafka_are_as_in_the_stored_sample_of_version_1()
    {
        using var messages = new ResultMessages(new KafkaSettings { Bootstrap = "", PublishesEstimates = true, PublishesEvents = true }, "north");
        WriteRows(messages);
        Assert.Equal(File.ReadAllLines(Sample), messages.Take().Select(message => $"{message.Topic} {Encoding.UTF8.GetString(message.Value)}"));
    }

    [Fact]
    public void Only_the_results_that_are_asked_for_are_published()
    {
        using var messages = new ResultMessages(new KafkaSettings { Bootstrap = "", PublishesEvents = true }, "north");
        WriteRows(messages);
        Assert.Equal("distse.events", Assert.Single(messages.Take()).Topic);
    }

    [Fact]
    public void A_table_too_large_for_a_broker_is_split_between_rows()
    {
        const int Rows = 30_000;
        using var messages = new ResultMessages(new KafkaSettings { Bootstrap = "", PublishesEstimates = true }, "north");
        for (var row = 0; row < Rows; row++)
        {
            messages.Row(ResultTables.VirtualAmi, TimeUs).Text($"meter-{row}").Number(1.5).Number(0.25).End();
        }

        var values = messages.Take().ConvertAll(message => message.Value);
        Assert.All(values, value => Assert.InRange(value.Length, 1, 600_000));
        Assert.Equal(Rows, values.Sum(value => System.Text.Json.Nodes.JsonNode.Parse(value)!["rows"]!.AsArray().Count));
    }

    private static void WriteRows(ResultRowWriter rows)
    {
        rows.Row(ResultTables.VirtualAmi, TimeUs).Text("m 1").Number(1.5).Number(0.25).End();
        rows.Row(ResultTables.VirtualAmi, TimeUs).Text("m2").Number(-2).Number(null).End();
        rows.Row(ResultTables.Events, TimeUs).Text("overload").Text("line.l115").Text("at 104 %").End();
    }
}
