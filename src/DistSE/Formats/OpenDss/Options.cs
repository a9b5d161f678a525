using DistSE.Formats.OpenDss.Objects;
using DistSE.Formats.OpenDss.Script;

namespace DistSE.Formats.OpenDss;

/// <summary>The options of <c>Set</c> and <c>Solve</c>.</summary>
internal static class Options
{
    private static readonly Vocabulary Names = new("""
        -type element hour -sec year frequency -stepsize mode -random -number -time -class object -circuit -editor -tolerance -maxiterations
        -h loadmodel loadmult -normvminpu -normvmaxpu -emergvminpu -emergvmaxpu -%mean -%stddev -ldcurve %growth -genkw -genpf -capkvar
        -addtype allowduplicates -zonelock -ueweight -lossweight -ueregs -lossregs voltagebases -algorithm -trapezoidal -autobuslist
        controlmode -tracecontrol genmult -defaultdaily -defaultyearly allocationfactors cktmodel pricesignal -pricecurve -terminal
        basefrequency -harmonics -maxcontroliter -bus datapath -keeplist -reduceoption -demandinterval -%normal -diverbose -casename
        -markercode -nodewidth -log -recorder -overloadreport -voltexceptionreport cfactors -showexport -numallociterations
        defaultbasefrequency -markswitches -switchmarkercode -daisysize -marktransformers -transmarkercode -transmarkersize -loadshapeclass
        earthmodel -querylog -markcapacitors -markregulators -markpvsystems -markstorage -capmarkercode -regmarkercode -pvmarkercode
        -storemarkercode -capmarkersize -regmarkersize -pvmarkersize -storemarkersize -neglectloady -markfuses -fusemarkercode
        -fusemarkersize -markreclosers -reclosermarkercode -reclosermarkersize -registryupdate -markrelays -relaymarkercode
        -relaymarkersize -processtime -totaltime -steptime -sampleenergymeters -miniterations -dssvisualizationtool -keepload -zmag
        -seasonrating -seasonsignal -linetypes -eventlogdefault longlinecorrection -showreports -numcpus -numcores -numactors -activeactor
        -cpu -actorprogress -parallel -concatenatereports -numanodes -coverage -num_subcircuits -adiakoptics -linkbranches
        -opendssviewer -gisinstalled -giscolor -gisthickness -usemylinkbranches -allowforms -allowprogressbar
        """);

    public static void Set(ObjectEditor editor, List<Argument> arguments, Place place, Action beforeChange)
    {
        var index = -1;
        foreach (var argument in arguments)
        {
            index = Names.Resolve(argument, index, "option");
            if (Names.IsInert(index))
            {
                editor.Circuit.Log.Ignore($"option {Names[index]}", place);
            }
            else
            {
                beforeChange();
                Set(editor, Names[index], argument.Value, place);
            }
        }
    }

    private static void Set(ObjectEditor editor, string option, Value value, Place place)
    {
        var circuit = editor.Circuit;
        switch (option)
        {
            case "element" or "object": editor.Edit(value, [], place); break;
            case "defaultbasefrequency" or "basefrequency": circuit.FrequencyHz = circuit.DefaultHz = value.Positive(); break;
            case "frequency": circuit.FrequencyHz = value.Positive(); break;
            case "loadmult": circuit.LoadMultiplier = value.Number(); break;
            case "genmult": circuit.GeneratorMultiplier = value.Number(); break;
            case "hour": circuit.Hour = value.Number() % 24; break;
            case "pricesignal": circuit.Price = value.Number(); break;
            case "allowduplicates": circuit.AllowsDuplicates = value.Flag(); break;
            case "year": circuit.Year = value.Integer(0, 3000); break;
            case "%growth": circuit.GrowthPercent = value.Number(); break;
            case "loadmodel": circuit.LoadsAreAdmittances = value.Choice("powerflow", "admittance") == "admittance"; break;
            case "voltagebases": circuit.ListedBasesKv = [.. NumberList.Read(value, circuit.Files).Take(100)]; break;
            case "controlmode": circuit.ControlsAreOn = value.Choice("off", "static", "event", "time", "multirate") != "off"; break;
            case "earthmodel": circuit.EarthModel = value.Choice("carson", "fullcarson", "deri"); break;
            case "datapath": circuit.Files.Folder = circuit.Files.Find(value.Text) ?? circuit.Files.Folder; break;
            case "allocationfactors": editor.Visit("load").OfType<LoadObject>().ToList().ForEach(load => load.Allocate(value.Positive(), null)); break;
            case "cfactors": editor.Visit("load").OfType<LoadObject>().ToList().ForEach(load => load.Allocate(null, value.Positive())); break;
            case "mode" when value.Lower[0] == 's':
            case "cktmodel" when value.Lower[0] == 'm':
            case "longlinecorrection" when !value.Flag(): break;
            case "mode":
                circuit.Log.Warn($"mode {UserText.Quote(value.Text)} is not run; the circuit is read as a snapshot at its nominal loads", place);
                break;
            default: throw new InputException($"the option {option}={value.Text} is not supported");
        }
    }
}
