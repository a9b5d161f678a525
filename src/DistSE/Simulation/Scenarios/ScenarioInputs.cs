using DistSE.Formats;
using DistSE.Formats.Converters;
using DistSE.Formats.Tables;
using DistSE.Metering;

namespace DistSE.Simulation;

/// <summary>Writes what an estimator may know of a scenario besides its recordings: the network and the sensors.</summary>
internal static class ScenarioInputs
{
    /// <param name="sensorsPath">The table that the sensors came from, if any.</param>
    /// <exception cref="InputException">The folder holds files that are no scenario's, and they would be lost.</exception>
    public static void Write(ScenarioFolder folder, string networkPath, Feeder feeder, string? sensorsPath)
    {
        var replaced = folder.Networks.Append(folder.Sensors).Concat(folder.Recordings).Where(path => File.Exists(path) && !IsInput(path)).ToList();
        if (replaced.Count > 0 && !File.Exists(folder.Magnitudes))
        {
            throw new InputException("would be overwritten, and is not part of an earlier scenario; choose another folder", new Place(replaced[0]));
        }

        if (!IsInput(folder.Sensors))
        {
            SensorTable.Write(folder.Sensors, feeder.Sensors);
        }

        if (!folder.Networks.Any(IsInput))
        {
            folder.Networks.ToList().ForEach(File.Delete);
            WriteNetwork(folder, networkPath);
            CopyConverters(ConverterFile.PathBeside(networkPath), ConverterFile.PathBeside(folder.FindNetwork()));
        }

        bool IsInput(string path) => new[] { networkPath, sensorsPath }.OfType<string>().Any(input => FilePaths.AreSame(input, path));
    }

    private static void CopyConverters(string from, string to)
    {
        File.Delete(to);
        if (File.Exists(from))
        {
            File.WriteAllBytes(to, File.ReadAllBytes(from));
        }
    }

    /// <summary>An OpenDSS model can be many files, so the scenario refers to it. Any other is copied.</summary>
    private static void WriteNetwork(ScenarioFolder folder, string networkPath)
    {
        var format = NetworkFile.FormatOf(networkPath, ModelText.Read(networkPath));
        if (format != ".dss")
        {
            File.WriteAllBytes(folder.Network(format), File.ReadAllBytes(networkPath));
        }
        else
        {
            File.WriteAllText(folder.Network(".dss"), $"Redirect \"{Path.GetFullPath(networkPath)}\"\n");
        }
    }
}
