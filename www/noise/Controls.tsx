import type { Campaign, NoiseStep } from "../generated/api";
import {
  BeamSettingsFields,
  CorrelateSettingsFields,
  ExampleSettingsFields,
  SensorSettingsFields,
} from "../generated/settings";
import { importFields } from "../review/fields";
import { FileList } from "../review/FileList";
import { Inherited } from "../setting/Inherited";
import { Settings } from "../setting/Settings";
import { ExportList } from "../ui/ExportList";
import { Section } from "../ui/Section";
import { removeFiles, startAgain } from "./intake";
import { change, downloadFile, resetSettings } from "./running";
import { campaign, files, hasData, isExample, isInherited, shown, tab, type Tab } from "./state";

/** One struct of the campaign's settings, with what was chosen for the tab `from`. */
export function stage<Name extends Exclude<keyof Campaign, "files">>(name: Name, from: Tab = "records") {
  type Values = NonNullable<Campaign[Name]>;
  return {
    values: (campaign.value[name] ?? {}) as Values,
    choices: shown.value[from]?.found.view.choices,
    onChange: (changed: Values) => change({ [name]: changed }),
  };
}

function Exports({ isBusy }: { isBusy: boolean }) {
  const stacked = shown.value.correlations;
  const offers: [string, string, NoiseStep, unknown][] = [
    ["Sub-stacks (SAC)", "a folder for each", "downloadSubstacks", stacked?.found.parts.length],
    ["Records (SAC)", "of the generated noise", "downloadExample", isExample.value],
    ["Recipe", "for the command line", "downloadRecipe", stacked],
  ];
  return <ExportList offers={offers} isBusy={isBusy} onPick={(step) => void downloadFile(step)} />;
}

const BAND = ["max_lag", "min_frequency", "max_frequency"] as const;
const SOURCES = ["one_sided", "source_azimuth"] as const;

export function Controls({ isBusy }: { isBusy: boolean }) {
  const isListening = tab.value === "spectra" || tab.value === "beam";
  return (
    <>
      <Section title={isExample.value ? "Generated noise" : "Records"} open>
        {isExample.value && <Settings fields={ExampleSettingsFields} only={[...SOURCES]} {...stage("example")} />}
        <FileList files={files.value} onRemove={(name) => void removeFiles(name)} />
        {!hasData.value && <p class="aside">No files yet.</p>}
        {isInherited.value && !isExample.value && <Inherited onReset={resetSettings} />}
        <div class="links">
          {hasData.value && (
            <button class="tool active" onClick={startAgain}>
              Start again
            </button>
          )}
        </div>
      </Section>
      {isListening && (
        <Section key="beam" title="Spectra and beam" open>
          <Settings fields={BeamSettingsFields} {...stage("beam", tab.value)} />
        </Section>
      )}
      <Section key="band" title="Correlations" open>
        <Settings fields={CorrelateSettingsFields} only={[...BAND]} {...stage("correlate", "correlations")} />
      </Section>
      <Section key="processing" title="Processing">
        <Settings fields={CorrelateSettingsFields} except={[...BAND]} {...stage("correlate", "correlations")} />
      </Section>
      {isExample.value ? (
        <Section key="generator" title="Generator">
          <Settings fields={ExampleSettingsFields} except={[...SOURCES]} {...stage("example")} />
        </Section>
      ) : (
        <Section key="sensors" title="Sensors and tables">
          <Settings fields={SensorSettingsFields} {...stage("sensors")} />
          <Settings
            fields={importFields()}
            only={["coordinate_units", "text_encoding", "decimal_mark"]}
            {...stage("import")}
          />
        </Section>
      )}
      <Exports isBusy={isBusy} />
    </>
  );
}
