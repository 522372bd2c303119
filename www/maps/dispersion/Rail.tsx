import { openInDepth } from "../../depth/intake";
import type { DispersionSettings } from "../../generated/api";
import { CurvePickingFields, DispersionSettingsFields } from "../../generated/settings";
import { oneOf } from "../../setting/field";
import { RunButton } from "../../setting/RunButton";
import { SettingField } from "../../setting/SettingField";
import { Settings } from "../../setting/Settings";
import { save } from "../../ui/download";
import { Icon } from "../../ui/Icon";
import { Section } from "../../ui/Section";
import { autosave } from "../autosave";
import { review, survey } from "../state";
import { curvesFile, downloadRecipe, mapMode, picked, refresh, revise, work } from "./state";

/** The maps wait for Run, so that looking at another component does not measure it. */
function chooseComponent(component: string | null): void {
  const { import: reading, modes } = survey.value;
  survey.value = { ...survey.value, import: { ...reading, component }, modes: { ...modes, guides: [] } };
  // The number of one component's slowest ridge says nothing of another's.
  revise({ dispersion: { ...work.value.dispersion, lowest_mode: null } });
  review.value = undefined;
  void autosave();
}

export function DispersionControls() {
  const [{ periods, dispersion }, shown] = [work.value, picked.value];
  const stage = {
    values: dispersion,
    choices: shown?.view.choices,
    onChange: (changed: DispersionSettings) => revise({ dispersion: changed }),
  };
  const components = shown?.components ?? review.value?.report.components.map(({ name }) => name) ?? [];
  const names = shown?.stations.map(([name]) => name) ?? [dispersion.patch ?? ""];
  const centres = oneOf("Patch around", "Click the array's map to use only the stations near there.", names);
  const whole = { value: "", title: "Whole array", help: "" };
  return (
    <>
      <Section title="Dispersion" open>
        <SettingField
          field={oneOf("Component", "ZZ and RR hold Rayleigh waves, and TT Love waves.", components)}
          value={survey.value.import?.component ?? null}
          onChange={(component) => chooseComponent(component as string | null)}
        />
        <SettingField
          field={{ ...centres, optional: false, options: [whole, ...centres.options] }}
          value={dispersion.patch ?? ""}
          onChange={(patch) => stage.onChange({ ...dispersion, patch: patch as string | null })}
        />
        {dispersion.patch && <Settings fields={DispersionSettingsFields} only={["patch_radius"]} {...stage} />}
        <Settings fields={CurvePickingFields} values={{ periods }} onChange={revise} />
      </Section>
      <Section title="Picking">
        <Settings fields={DispersionSettingsFields} except={["patch_radius"]} {...stage} />
      </Section>
    </>
  );
}

export function DispersionActions() {
  const shown = picked.value;
  const download = async () => {
    const file = await curvesFile();
    if (file) save(file.name, file);
  };
  const sendToDepth = async () => {
    const file = await curvesFile();
    if (file) await openInDepth([{ path: file.name, file }]);
  };
  return (
    <>
      <RunButton onRun={() => void refresh()} />
      <button class="button" disabled={!shown?.points.length} onClick={() => void download()}>
        <Icon name="download" />
        Download curves (CSV)
      </button>
      <div>
        {shown?.guides.map(({ mode }) => (
          <button class="tool active" onClick={() => mapMode(mode)}>
            Map mode {mode}
          </button>
        ))}
        <button class="tool" disabled={!shown?.points.length} onClick={() => void sendToDepth()}>
          Send to Depth
        </button>
        <button class="tool" disabled={!shown} onClick={() => void downloadRecipe()}>
          Recipe
        </button>
      </div>
    </>
  );
}
