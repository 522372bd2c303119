import type { ImportSettings, MapSettings, MeasureSettings } from "../generated/api";
import {
  GeneralSettingsFields,
  ImportSettingsFields,
  MapSettingsFields,
  MeasureSettingsFields,
  ModeSettingsFields,
} from "../generated/settings";
import { consistent, unusedSettings } from "../method/settings";
import { importFields } from "../review/fields";
import { FileList } from "../review/FileList";
import { Settings } from "../setting/Settings";
import { formatNumber } from "../ui/format";
import { Section } from "../ui/Section";
import { hasEarlierWork, storage } from "./autosave";
import { DispersionControls } from "./dispersion/Rail";
import { ExclusionList } from "./Exclusions";
import { Exports } from "./Exports";
import { removeFiles, reopenEarlier, startAgain } from "./intake";
import { change } from "./running";
import { files, finished, hasData, review, survey, tab } from "./state";

const OF_PHASES: (keyof MeasureSettings)[] = [
  "max_cycle_misfit",
  "unwrapping",
  "reference_velocity",
  "reference_period",
];

const KEPT = {
  all: "Kept in this browser, so it survives a reload.",
  results: "Only measurements, settings and maps are kept in this browser; the files are too large.",
  nothing: "Not kept in this browser.",
};

function Data() {
  return (
    <Section title="Data" open>
      <FileList files={files.value} onRemove={(name) => void removeFiles(name)} />
      <p class="aside" data-kept={storage.value?.kept}>
        {!hasData.value && "No files yet."}
        {hasData.value && files.value.length === 0 && "Measurements without their files. "}
        {hasData.value && storage.value && KEPT[storage.value.kept]}
      </p>
      <div class="links">
        {hasData.value && (
          <button class="tool active" onClick={() => void startAgain()}>
            Start again
          </button>
        )}
        {hasEarlierWork.value && (
          <button class="tool active" onClick={() => void reopenEarlier()}>
            Reopen earlier work
          </button>
        )}
      </div>
    </Section>
  );
}

function ChosenPeriods() {
  const last = finished.value;
  if (!last || last.survey.general?.periods?.length || survey.value.general?.periods?.length) return null;
  const { periods, choices } = last.view;
  const isMeasured = choices.some(({ setting }) => setting === "min_snr");
  const range = [...new Set([periods[0], periods.at(-1)])].map((period = 0) => formatNumber(period)).join(" to ");
  return (
    <p class="aside chosen">
      Automatic: {range} s, {isMeasured ? "where the sampled pairs stand out and agree" : "all that have times"}
    </p>
  );
}

/** Group times have no wavefronts, and so no anisotropy. */
function changeVelocityType(settings: ImportSettings): void {
  const { map } = survey.value;
  const dropsAnisotropy = settings.velocity_type === "group" && (map?.anisotropy ?? "none") !== "none";
  change({ import: settings, ...(dropsAnisotropy && { map: consistent({ ...map, anisotropy: "none" }) }) });
}

export function Controls() {
  const choices = tab.value === "lapse" ? undefined : finished.value?.view.choices;
  const stage = <Name extends "general" | "import" | "measure" | "modes" | "map">(name: Name) => {
    type Values = NonNullable<(typeof survey.value)[Name]>;
    const values = (survey.value[name] ?? {}) as Values;
    return { values, choices, onChange: (changed: Values) => change({ [name]: changed }) };
  };
  const hasOnlyTables = review.value?.report.correlations === 0 && review.value.report.travel_times > 0;
  if (tab.value === "dispersion") {
    return (
      <>
        <Data />
        <DispersionControls />
        <ExclusionList />
      </>
    );
  }
  const { modes } = survey.value;
  const isGroup = survey.value.import?.velocity_type === "group";
  const { method, ...rest } = survey.value.map ?? {};
  const isStraight = isGroup || method === "straight";
  const unused = unusedSettings({ ...rest, method: isStraight ? "straight" : method });
  const chief: (keyof MapSettings)[] = isGroup ? ["grid"] : ["method", "anisotropy", "grid"];
  return (
    <>
      {tab.value !== "lapse" && <Data />}
      <Section title="Maps" open>
        <Settings fields={GeneralSettingsFields} only={["periods"]} {...stage("general")} />
        {tab.value !== "lapse" && <ChosenPeriods />}
        <Settings
          fields={ImportSettingsFields}
          only={["velocity_type"]}
          {...stage("import")}
          onChange={changeVelocityType}
        />
        <Settings
          fields={MapSettingsFields}
          only={chief.filter((name) => !unused.includes(name))}
          {...stage("map")}
          onChange={(map) => change({ map: consistent(map) })}
        />
      </Section>
      <ExclusionList />
      <Section title="Reading files">
        <Settings
          fields={importFields(review.value?.report.components)}
          except={["velocity_type"]}
          {...stage("import")}
        />
      </Section>
      <Section title="Isolating a mode" note={typeof modes?.mode === "number" ? `mode ${modes.mode}` : undefined}>
        <Settings fields={ModeSettingsFields} {...stage("modes")} />
        {Boolean(modes?.guides?.length) && (
          <p class="aside">
            The filter follows your curves from Dispersion.{" "}
            <button class="link" onClick={() => change({ modes: { ...modes, guides: [] } })}>
              Use the automatic ones
            </button>
          </p>
        )}
      </Section>
      <Section title="Measuring" note={hasOnlyTables ? "not used for tables" : undefined}>
        <Settings fields={MeasureSettingsFields} except={isGroup ? OF_PHASES : []} {...stage("measure")} />
      </Section>
      <Section title="Tomography">
        <Settings fields={GeneralSettingsFields} only={["preset"]} {...stage("general")} />
        <Settings
          fields={MapSettingsFields}
          except={["method", "anisotropy", "grid", ...unused, ...(isStraight ? (["sources"] as const) : [])]}
          {...stage("map")}
        />
      </Section>
      {tab.value !== "lapse" && <Exports />}
    </>
  );
}
