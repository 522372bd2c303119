import type { ArraySettings, Experiment, ModelSettings, StudySettings } from "../generated/api";
import {
  ArraySettingsFields,
  ExperimentFields,
  GeneralSettingsFields,
  MapSettingsFields,
  ModelSettingsFields,
  SimulationSettingsFields,
  StudySettingsFields,
} from "../generated/settings";
import { files } from "../maps/state";
import { consistent, unusedSettings } from "../method/settings";
import { Settings } from "../setting/Settings";
import { formatCount } from "../ui/format";
import { Section } from "../ui/Section";
import { adopt } from "./address";
import { Exports } from "./Exports";
import { GuideCard, GuideList } from "./Guides";
import { takeOwnStations } from "./intake";
import { change, definition, finished, LANDING, tool } from "./state";

/** The settings that only one study has. */
const SWEPT: Partial<Record<string, (keyof typeof StudySettingsFields)[]>> = {
  tension: ["tensions"],
  sizes: ["sizes"],
  timelapse: ["change", "repeats"],
};

/** These two have no map of the input model to paint on. */
const hidesInput = (study: StudySettings | undefined) => study?.study === "tension" || study?.study === "periods";

function changeStudy(study: StudySettings): void {
  // Only waves can tell the two methods apart.
  const needsWaves = study.study === "comparison" || study.study === "periods";
  if (hidesInput(study) && tool.value === "paint") tool.value = undefined;
  const { simulation, model, map } = definition.value;
  const needsWavefronts = !["recovery", "sizes", "rays"].includes(study.study ?? "recovery");
  change({
    study,
    ...(needsWaves && { simulation: { ...simulation, physics: "waves" } }),
    ...(needsWaves && isAnisotropic(model) && { model: { ...model, model: "checkerboard" } }),
    ...(needsWavefronts && map?.method === "straight" && { map: { ...map, method: "eikonal" } }),
  });
}

const isAnisotropic = (model: ModelSettings | undefined) => model?.model === "elliptical" || model?.model === "ring";

/** Only rays cross an anisotropic model, and whoever chooses one will want to look for its anisotropy. */
function forAnisotropy(model: ModelSettings): Experiment {
  const { model: before, simulation, map } = definition.value;
  if (!isAnisotropic(model) || isAnisotropic(before)) return {};
  const anisotropy = map?.anisotropy === "elliptical" ? "elliptical" : "2psi";
  return { simulation: { ...simulation, physics: "rays" }, map: consistent({ ...map, anisotropy }) };
}

function changeModel(model: ModelSettings): void {
  const { study } = definition.value;
  const isPainted = model.model === "painted";
  if (isPainted || tool.value === "paint") tool.value = isPainted ? "paint" : undefined;
  if (isPainted) scrollTo(0, 0);
  change({
    model,
    ...forAnisotropy(model),
    ...(isPainted && hidesInput(study) && { study: { ...study, study: "recovery" } }),
  });
}

/** Stations and cables are numbered anew when the layout changes, so what named them must go. */
function changeArray(array: ArraySettings): void {
  const { array: before = {}, study } = definition.value;
  const differs = (name: keyof ArraySettings) => (array[name] ?? null) !== (before[name] ?? null);
  const recabled = differs("layout") || differs("aperture") || differs("cable_spacing");
  if (differs("layout") && tool.value === "cable") tool.value = undefined;
  change({
    array: {
      ...array,
      ...(recabled && { removed_cables: null }),
      ...((recabled || differs("spacing")) && { removed_stations: [] }),
    },
    study: { ...study, shown_source: null },
  });
}

function stage<Name extends "study" | "general" | "array" | "model" | "simulation" | "map">(name: Name) {
  type Values = NonNullable<Experiment[Name]>;
  const values = (definition.value[name] ?? {}) as Values;
  return { values, choices: finished.value?.view.choices, onChange: (changed: Values) => change({ [name]: changed }) };
}

function ToolButton({ name, children }: { name: "station" | "cable"; children: string }) {
  const isChosen = tool.value === name;
  const choose = () => {
    tool.value = isChosen ? undefined : name;
    scrollTo(0, 0);
  };
  return (
    <button class="button" aria-pressed={isChosen} onClick={choose}>
      {children}
    </button>
  );
}

function ArrayControls() {
  const { array, stations = [] } = definition.value;
  const isBuiltIn = stations.length === 0;
  const hasCables = isBuiltIn && array?.layout !== "regular" && array?.layout !== "random";
  const removed = array?.removed_stations?.length ?? 0;
  return (
    <Section title="Array" note={removed > 0 ? `${formatCount(removed, "station")} removed` : undefined}>
      {isBuiltIn && (
        <Settings
          fields={ArraySettingsFields}
          except={hasCables ? ["layout"] : ["layout", "cable_spacing", "removed_cables"]}
          {...stage("array")}
          onChange={changeArray}
        />
      )}
      <div class="chips choices">
        <ToolButton name="station">Remove stations</ToolButton>
        {hasCables && <ToolButton name="cable">Remove cables</ToolButton>}
        <button class="button" disabled={files.value.length === 0} onClick={() => void takeOwnStations()}>
          Use my stations
        </button>
        {files.value.length === 0 && <small>First add a station table, or your data.</small>}
      </div>
    </Section>
  );
}

function OwnStations({ count }: { count: number }) {
  const { study } = definition.value;
  return (
    <div class="setting">
      <label>Array</label>
      <button class="tool active" onClick={() => adopt({ ...LANDING, study: { study: study?.study } })}>
        Use a built-in one
      </button>
      <p>
        Your {formatCount(count, "station")}
        {definition.value.coverage ? ", with the pairs that your map kept." : "."}
      </p>
    </div>
  );
}

export function Controls() {
  const experiment = definition.value;
  const { stations = [], model = {} } = experiment;
  const isPainted = model.model === "painted";
  const isSized = !isPainted && model.model !== "constant" && model.model !== "scene" && model.model !== "elliptical";
  const unused = unusedSettings(experiment.map ?? {}, experiment.study?.study);
  return (
    <>
      <GuideCard />
      <GuideList />
      <Section title="Experiment" open>
        <Settings fields={StudySettingsFields} only={["study"]} {...stage("study")} onChange={changeStudy} />
        <Settings fields={StudySettingsFields} only={SWEPT[experiment.study?.study ?? ""] ?? []} {...stage("study")} />
        <Settings fields={ModelSettingsFields} only={["model"]} {...stage("model")} onChange={changeModel} />
        {isSized && <Settings fields={ModelSettingsFields} only={["size"]} {...stage("model")} />}
        {isPainted && tool.value !== "paint" && (
          <div class="chips choices">
            <button class="button" onClick={() => changeModel(model)}>
              Paint the model
            </button>
          </div>
        )}
        {stations.length > 0 ? (
          <OwnStations count={stations.length} />
        ) : (
          <Settings fields={ArraySettingsFields} only={["layout"]} {...stage("array")} onChange={changeArray} />
        )}
        <Settings fields={GeneralSettingsFields} only={["periods"]} {...stage("general")} />
        <Settings fields={MapSettingsFields} only={["sources"]} {...stage("map")} />
      </Section>
      <Section title="Model">
        <Settings
          fields={ModelSettingsFields}
          except={["model", "size", isAnisotropic(model) ? "contrast" : "true_anisotropy"]}
          {...stage("model")}
        />
      </Section>
      <ArrayControls />
      <Section title="Waves and noise">
        <Settings fields={SimulationSettingsFields} {...stage("simulation")} />
        <Settings fields={ExperimentFields} values={experiment} onChange={change} />
      </Section>
      <Section title="Tomography">
        <Settings fields={GeneralSettingsFields} only={["preset"]} {...stage("general")} />
        <Settings
          fields={MapSettingsFields}
          except={["sources", ...unused]}
          {...stage("map")}
          onChange={(map) => change({ map: consistent(map) })}
        />
      </Section>
      <Exports />
    </>
  );
}
