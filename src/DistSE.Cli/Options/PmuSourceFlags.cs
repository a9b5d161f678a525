using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using DistSE.Stream.C37118;

namespace DistSE.Cli.Options;

/// <summary>Pours a source's bytes into a decoder until the source ends or is cancelled.</summary>
internal delegate Task PmuSource(StreamDecoder decoder, Action<string> note, CancellationToken cancellation);

/// <summary>The flags that say where C37.118 frames come from.</summary>
internal sealed class PmuSourceFlags
{
    private const int FilePieceLength = 1 << 16;

    private readonly Option<string?> _connect = new("--connect") { Description = "A device to command: host:port for TCP, or udp://host:port.", HelpName = "host:port" };
    private readonly Option<string?> _listen = new("--listen") { Description = "A UDP port to which devices send unasked. A bare port is on loopback.", HelpName = "[ip:]port" };
    private readonly Option<string?> _file = new("--file") { Description = "A file of the bytes that a device sent.", HelpName = "file" };
    private readonly Option<bool> _configuration3 = new("--cfg3") { Description = "Ask for CFG-3 first, rather than CFG-2." };
    private readonly Option<bool> _untilEnd = new("--until-end") { Description = "Stop when the connection ends, rather than connect again." };
    private readonly Option<ushort?> _id = Flags.Parsed<ushort>(
        "--id", "The stream's IDCODE, which commands must carry. Default: 1.", "n", "an IDCODE from 0 to 65535", text => ushort.TryParse(text, out var id) ? id : null);

    public PmuSourceFlags(Command command)
    {
        foreach (var option in (Option[])[_connect, _listen, _file, _id, _configuration3, _untilEnd])
        {
            command.Options.Add(option);
        }
    }

    /// <summary>Null for a live source.</summary>
    public string? FilePath(ParseResult parsed) => parsed.GetValue(_file);

    public PmuSource Read(ParseResult parsed) => (parsed.GetValue(_connect), parsed.GetValue(_listen), parsed.GetValue(_file)) switch
    {
        ({ } device, null, null) => Client(ReadDevice(device) with
        {
            StreamId = parsed.GetValue(_id) ?? 1,
            PrefersConfiguration3 = parsed.GetValue(_configuration3),
            UntilEnd = parsed.GetValue(_untilEnd),
        }),
        (null, not null, null) or (null, null, not null) when IdleFlag(parsed) is { } flag =>
            throw new InputException("is for a device that is commanded, with --connect", subject: flag.Name),
        (null, { } address, null) => Listener(address),
        (null, null, { } path) => File.Exists(path) ? FileSource(path) : throw new InputException("there is no such file", new Place(path)),
        _ => throw new InputException("give one source: --connect HOST:PORT, --listen PORT or --file FILE"),
    };

    private static PmuClientOptions ReadDevice(string text)
    {
        var address = text.Contains("://", StringComparison.Ordinal) ? text : $"tcp://{text}";
        if (!Uri.TryCreate(address, UriKind.Absolute, out var uri) || uri is not { Scheme: "tcp" or "udp", Port: > 0, PathAndQuery: "/" })
        {
            throw new InputException($"--connect: '{text}' is not host:port or udp://host:port; the usual ports are 4712 and 4713");
        }

        EndPoint device = IPAddress.TryParse(uri.IdnHost, out var ip) ? new IPEndPoint(ip, uri.Port) : new DnsEndPoint(uri.IdnHost, uri.Port);
        return new PmuClientOptions(device) { UsesUdp = uri.Scheme == "udp" };
    }

    private static PmuSource Client(PmuClientOptions options) => (decoder, note, cancellation) => new PmuClient(options, decoder, note).RunAsync(cancellation);

    private static PmuSource Listener(string text)
    {
        var endPoint = ushort.TryParse(text, out var port) ? new IPEndPoint(IPAddress.Loopback, port)
            : IPEndPoint.TryParse(text, out var given) && given.Port > 0 ? given
            : throw new InputException($"--listen: '{text}' is not a port or ip:port");
        return async (decoder, note, cancellation) =>
        {
            using var socket = new Socket(endPoint.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            try
            {
                socket.Bind(endPoint);
            }
            catch (SocketException exception)
            {
                throw new InputException($"cannot listen on {endPoint}: {exception.Message}");
            }

            note($"listening on udp://{socket.LocalEndPoint}");
            await PmuClient.ListenAsync(socket, decoder, cancellation);
        };
    }

    private static PmuSource FileSource(string path) => async (decoder, _, cancellation) =>
    {
        await using var file = File.OpenRead(path);
        var buffer = new byte[FilePieceLength];
        while (await file.ReadAsync(buffer, cancellation) is var length and > 0)
        {
            decoder.Push(buffer.AsSpan(0, length));
        }

        decoder.Finish();
        if (decoder.DataFrames == 0)
        {
            var cause = decoder.UnreadableFrames > 0 ? "no configuration frame describes its data frames" : "holds no C37.118 data frame; give the raw bytes, not a packet capture";
            throw new InputException(cause, new Place(path));
        }
    };

    /// <summary>A flag that only a connection uses. A file ends by itself, so <c>--until-end</c> is true of it.</summary>
    private Option? IdleFlag(ParseResult parsed) => parsed.GetValue(_id) is not null ? _id
        : parsed.GetValue(_configuration3) ? _configuration3
        : parsed.GetValue(_untilEnd) && parsed.GetValue(_file) is null ? _untilEnd
        : null;
}
