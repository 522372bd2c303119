import type { Branch, DepthSettings, ForwardSettings, Sounding } from "../generated/api";
import { DepthSettingsFields, ForwardSettingsFields } from "../generated/settings";
import { Inherited } from "../setting/Inherited";
import { Settings } from "../setting/Settings";
import { ExportList } from "../ui/ExportList";
import { formatCount } from "../ui/format";
import { Section } from "../ui/Section";
import { explore, explored, forward, openModel, showsSeismograms } from "./explorer";
import { EXAMPLES, hasFilesFor, removeFile, start, turnToOwnFiles } from "./intake";
import { LayerTable } from "./LayerTable";
import { Lesson, LESSON_TITLE, startLesson } from "./Lesson";
import { holdings, inversions, isOwnData, save, tab, type Kind } from "./state";

function Examples() {
  const offers = [
    ["Valhall's average curves", () => start(EXAMPLES.profile)],
    ["A Valhall-like field in 3-D", () => start(EXAMPLES.volume)],
    [LESSON_TITLE, startLesson],
  ] as const;
  return (
    <Section key={tab.value} title="Examples" note="and a lesson" open={tab.value === "model"}>
      <ul class="guides">
        {offers.map(([title, begin]) => (
          <li key={title}>
            <button class="link" onClick={begin}>
              {title}
            </button>
          </li>
        ))}
      </ul>
    </Section>
  );
}

function ModelControls() {
  const onChange = (changed: ForwardSettings) => {
    forward.value = changed;
    void explore();
  };
  return (
    <>
      <Section title="Layers" open>
        <LayerTable />
        <div class="links">
          <button class="tool active" onClick={() => openModel("valhall", "valhall")}>
            Soft sediment
          </button>
          <button class="tool active" onClick={() => openModel("noSediment")}>
            No sediment
          </button>
        </div>
      </Section>
      <Section title="Waves" open>
        <Settings
          fields={ForwardSettingsFields}
          except={[showsSeismograms.value ? "eigenfunction_period" : "receiver_distance"]}
          values={forward.value}
          choices={explored.value?.view.choices}
          onChange={onChange}
        />
      </Section>
    </>
  );
}

const isSame = (first: Branch, second: Branch) =>
  first.wave === second.wave && first.mode === second.mode && first.kind === second.kind;

function Data({ kind, sounding, change }: { kind: Kind; sounding: Sounding; change: (part: Sounding) => void }) {
  const own = holdings.value.filter(({ maps, points }) => (kind === "volume" ? maps : points) > 0);
  const [branches, leftOut] = [inversions[kind].result.value?.shown.branches ?? [], sounding.leave_out ?? []];
  const toggle = (branch: Branch, isUsed: boolean) =>
    change({ leave_out: isUsed ? leftOut.filter((each) => !isSame(each, branch)) : [...leftOut, branch] });
  return (
    <Section title="Data" open>
      {sounding.source === "valhall" && (
        <p class="aside credit">Measured by S. de Ridder (2014), PhD thesis, table 3.1.</p>
      )}
      {sounding.source === "synthetic" && <p class="aside credit">18 maps of an invented field, with 2% noise.</p>}
      {isOwnData(sounding) && (
        <ul class="entries holdings">
          {own.map(({ name, maps, points, description }) => (
            <li key={name}>
              <span title={name}>{name}</span>
              <small>{kind === "volume" ? formatCount(maps, "map") : formatCount(points, "point")}</small>
              <button class="tool" aria-label={`Remove ${name}`} onClick={() => removeFile(name)}>
                ✕
              </button>
              <small>{description}</small>
            </li>
          ))}
          <li class="aside">Further files add to these.</li>
        </ul>
      )}
      {!isOwnData(sounding) && hasFilesFor(kind) && (
        <button class="tool active" onClick={() => turnToOwnFiles(kind)}>
          Back to your files
        </button>
      )}
      {branches.length > 1 && (
        <div class="branches" role="group" aria-label="Curves to fit">
          {branches.map(([branch, name]) => (
            <label key={name}>
              <input
                type="checkbox"
                checked={!leftOut.some((each) => isSame(each, branch))}
                onChange={(event) => toggle(branch, event.currentTarget.checked)}
              />{" "}
              {name}
            </label>
          ))}
        </div>
      )}
    </Section>
  );
}

const USES: Record<string, string> = {
  "model.csv": "the best layers",
  "model.mod": "as model96",
  "model-love.mod": "with Vsh, as model96",
  "fit.csv": "measured and predicted",
  "uncertainty.csv": "the 90% band",
  "curves.dsp": "the data, as surf96",
  "volume.nc": "for GMT and xarray",
  "volume-independent.nc": "cells alone",
  "pseudo-p.nc": "in two-way time",
  "cells.csv": "misfit and F-test",
};

function InversionControls({ kind }: { kind: Kind }) {
  const { sounding, result, look, running, isInherited } = inversions[kind];
  if (!sounding.value) return null;
  const change = (part: Sounding) => (sounding.value = { ...sounding.value, ...part });
  const values = sounding.value.inversion ?? {};
  const onChange = (inversion: DepthSettings) => change({ inversion });
  const shared = { fields: DepthSettingsFields, values, choices: result.value?.shown.view.choices, onChange };
  const reset = () => {
    isInherited.value = false;
    onChange({});
  };
  const names = result.value?.shown.files ?? [];
  return (
    <>
      <Data kind={kind} sounding={sounding.value} change={change} />
      <Section title="Inversion" open>
        {isInherited.value && isOwnData(sounding.value) && <Inherited onReset={reset} />}
        <Settings {...shared} only={["water_depth", "profile", "radial_anisotropy"]} />
        {kind === "volume" && <Settings {...shared} only={["lateral"]} />}
      </Section>
      <Section title="Layering">
        <Settings {...shared} only={["layers", "base_depth", "deep_layer", "anisotropy_depth", "channel"]} />
        {values.channel && <Settings {...shared} only={["channel_depth", "channel_width"]} />}
      </Section>
      <Section title="Bounds and rock">
        <Settings {...shared} only={["min_vs", "max_vs", "max_anisotropy", "vp_relation", "vp_vs"]} />
        {kind === "volume" && <Settings {...shared} only={["pseudo_p_ratio"]} />}
      </Section>
      <Section title="Misfit and search">
        <Settings {...shared} only={["fit_up_to", "data_error", "love_weight", "models", "seed"]} />
        {values.lateral && <Settings {...shared} only={["lateral_strength"]} />}
      </Section>
      {names.length > 0 && (
        <ExportList
          offers={names.map((name) => [name, USES[name] ?? "", name, true])}
          isBusy={running.value !== undefined}
          onPick={(name) => void save({ action: "download", volume: kind === "volume", look: look.value, name })}
        />
      )}
    </>
  );
}

export function Controls() {
  return (
    <>
      <Lesson />
      <Examples />
      {tab.value === "model" ? <ModelControls /> : <InversionControls key={tab.value} kind={tab.value} />}
    </>
  );
}
