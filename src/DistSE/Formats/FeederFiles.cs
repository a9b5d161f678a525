using DistSE.Formats.Tables;
using DistSE.Grid;
using DistSE.Metering;

namespace DistSE.Formats;

internal static class FeederFiles
{
    /// <summary>Reads a model and its sensors table. The options are told the warnings of both.</summary>
    public static Feeder Read(string networkPath, string sensorsPath, TableOptions options) =>
        SensorTable.Read(sensorsPath, ReadNetwork(networkPath, options), options);

    /// <summary>Reads a model alone. The options are told its warnings.</summary>
    public static Network ReadNetwork(string networkPath, TableOptions options)
    {
        var model = NetworkFile.Load(networkPath);
        foreach (var warning in model.Warnings)
        {
            options.Warn?.Invoke(warning);
        }

        return model.Network;
    }
}
