using System.Security.Cryptography;
using DistSE.Stream.Checkpoints;

namespace DistSE.Stream.Tests.Checkpoints;

public sealed class CheckpointFolderTests : IDisposable
{
    private static readonly Guid[] TopicIds = [Guid.NewGuid(), Guid.Empty, Guid.NewGuid()];

    private readonly ScratchFolder _scratch = new();
    private readonly RecordedLog _log = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_checkpoint_torn_or_changed_at_any_byte_falls_back_to_the_one_before()
    {
        var folder = new CheckpointFolder(_scratch.Root, "distse", _log);
        Assert.True(folder.TrySave("north", At(1)) && folder.TrySave("north", At(2)) && folder.TrySave("north", At(3)));
        var newest = folder.Load("north", out var sawDamage)!;
        Assert.Equal((At(3).Home, "fingerprint", "why"), (newest.Home, newest.Fingerprint, newest.UntoldReset));
        Assert.Equal(TopicIds, newest.TopicIds);
        Assert.Equal([3, 20, 30], newest.Offsets);
        Assert.Equal([1, 2, 3], newest.State.ToArray());
        Assert.False(sawDamage);

        var whole = File.ReadAllBytes(folder.PathOf("north"));
        for (var at = 0; at < whole.Length; at++)
        {
            foreach (var damaged in (byte[][])[whole[..at], [.. whole[..at], (byte)(whole[at] ^ 1), .. whole[(at + 1)..]]])
            {
                File.WriteAllBytes(folder.PathOf("north"), damaged);
                Assert.Equal(At(2).Offsets, folder.Load("north", out sawDamage)!.Offsets);
                Assert.True(sawDamage);
            }
        }

        Assert.Equal(2, Directory.GetFiles(_scratch.Root).Length);
    }

    [Fact]
    public void A_checkpoint_of_a_later_release_is_not_read()
    {
        using var file = new MemoryStream();
        At(1).WriteTo(file);
        var body = file.ToArray()[..^SHA256.HashSizeInBytes];
        body["DISTSECP".Length]++;

        var failure = Assert.Throws<InvalidDataException>(() => Checkpoint.FromBytes([.. body, .. SHA256.HashData(body)]));
        Assert.Contains($"has version {Checkpoint.Version + 1}", failure.Message);
    }

    [Fact]
    public void Any_id_has_a_file_of_its_own_inside_the_folder()
    {
        var folder = new CheckpointFolder(_scratch.Root, "distse", _log);
        string[] paths = [.. ((string[])["a", "A", "a/b", "a_b", "../a", ".."]).Select(folder.PathOf)];
        Assert.Equal(_scratch["a.854d5518aa69.checkpoint"], paths[0]);
        Assert.DoesNotContain(new CheckpointFolder(_scratch.Root, "other", _log).PathOf("a"), paths);
        Assert.Distinct(paths, StringComparer.OrdinalIgnoreCase);
        Assert.All(paths, path => Assert.Equal(_scratch.Root, Path.GetDirectoryName(Path.GetFullPath(path))));
    }

    [Fact]
    public void A_folder_that_has_gone_is_an_outage_not_a_fresh_start()
    {
        var folder = new CheckpointFolder(_scratch["mount"], "distse", _log);
        Directory.Delete(_scratch["mount"]);

        Assert.False(folder.TrySave("north", At(1)));
        Assert.Single(_log["CheckpointNotSaved"]);
        Assert.ThrowsAny<IOException>(() => folder.Load("north", out _));
    }

    private static Checkpoint At(int offset) => new(new KafkaHome("distse", 1, 4), TopicIds, [offset, 20, 30], "fingerprint", "why", new byte[] { 1, 2, (byte)offset });
}
