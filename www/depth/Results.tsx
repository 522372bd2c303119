import { FigureGrid } from "../figure/FigureGrid";
import type { Actions } from "../figure/gestures";
import { LINE_HELP, lineDrawing } from "../figure/line";
import type { DepthField, DepthView, Panel, TextTable } from "../generated/api";
import { formatNumber } from "../ui/format";
import { Notice } from "../ui/Notice";
import { Warnings } from "../ui/Warnings";
import { dragging, explore, explored, observed, openModel, showsSeismograms } from "./explorer";
import { EXAMPLES, hasFilesFor, start } from "./intake";
import { changeLook, files, inversions, isOwnData, type Kind } from "./state";

const FIELDS: [DepthField, string][] = [
  ["vs", "Vs"],
  ["anomaly", "Vs anomaly"],
  ["vsv", "Vsv"],
  ["vsh", "Vsh"],
  ["anisotropy", "Anisotropy"],
  ["uncertainty", "Uncertainty"],
  ["pseudo_p", "Pseudo-P"],
];

export function ModelResults() {
  const show = (seismograms: boolean) => {
    showsSeismograms.value = seismograms;
    void explore();
  };
  return (
    <>
      <div class="depth-bar">
        <div class="chips" role="group" aria-label="Figures shown">
          {["Modes", "Seismograms"].map((title, index) => (
            <button class="button" aria-pressed={showsSeismograms.value === index > 0} onClick={() => show(index > 0)}>
              {title}
            </button>
          ))}
        </div>
        <p>
          {showsSeismograms.value
            ? "In soft sediment the fundamental hardly moves sideways, so the overtone gains most on RR. Try “No sediment”."
            : `Drag a layer sideways, or an interface up and down${observed.value ? ", to fit the measured dots" : ""}.`}
        </p>
      </div>
      <FigureGrid
        panels={explored.value?.view.panels ?? []}
        awaited={["Model", "Phase velocity", "Group velocity"]}
        actionsFor={({ id }) => (id === "profile" ? dragging : {})}
      />
    </>
  );
}

function Table({ title, heads, rows }: TextTable) {
  return (
    <section class="card">
      <h2>{title}</h2>
      <table>
        <thead>
          <tr>
            {heads.map((head) => (
              <th scope="col">{head}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {row.map((cell) => (
                <td>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

function Profile({ view, model, description, parameters, tables }: DepthView) {
  const { look, result } = inversions.profile;
  const [across = 0, up = 1] = (look.value.pair ?? []).map((index) => Math.min(index, parameters.length - 1));
  const picker = (label: string, value: number, pair: (index: number) => [number, number]) => (
    <select
      aria-label={label}
      value={value}
      onChange={(event) => changeLook("profile", { pair: pair(event.currentTarget.selectedIndex) })}
    >
      {parameters.map((name, index) => (
        <option value={index}>{name}</option>
      ))}
    </select>
  );
  return (
    <>
      <div class="depth-bar">
        <p>
          {description}{" "}
          <button class="link" onClick={() => model && openModel({ own: model }, result.value?.sounding.source)}>
            Explore this model
          </button>
        </p>
        <span>
          Trade-off of {picker("Trade-off, across", across, (index) => [index, up])} with{" "}
          {picker("Trade-off, up", up, (index) => [across, index])}
        </span>
      </div>
      <FigureGrid panels={view.panels} />
      <div class="depth-tables">{tables.map(Table)}</div>
    </>
  );
}

const drawing = lineDrawing((section) => changeLook("volume", { section }));
const picking: Actions = { onPick: (place) => changeLook("volume", { place }) };

function Volume({ view, description, levels, level }: DepthView) {
  const { field = "vs", level: wanted } = inversions.volume.look.value;
  const [name, unit] = field === "pseudo_p" ? ["Two-way time", "s"] : ["Depth", "m"];
  // The slider runs ahead of the figures.
  const chosen = levels.find((each) => each === wanted) ?? level;
  const isCut = ({ id }: Panel) => /^(slice|section)/.test(id);
  const choose = (next: DepthField) =>
    changeLook("volume", { field: next, level: [field, next].includes("pseudo_p") ? null : chosen });
  return (
    <>
      <div class="depth-bar">
        <div class="chips" role="group" aria-label="Quantity shown">
          {FIELDS.map(([each, title]) => (
            <button class="button" aria-pressed={each === field} onClick={() => choose(each)}>
              {title}
            </button>
          ))}
        </div>
        <label class="level">
          {name}
          <input
            type="range"
            max={levels.length - 1}
            value={levels.indexOf(chosen)}
            aria-label={name}
            aria-valuetext={`${formatNumber(chosen)} ${unit}`}
            onInput={(event) => changeLook("volume", { level: levels[event.currentTarget.valueAsNumber] })}
          />
          <span>
            {formatNumber(chosen)} {unit}
          </span>
        </label>
        <p>{LINE_HELP}</p>
      </div>
      <FigureGrid panels={view.panels.filter(isCut)} actionsFor={({ id }) => (id.startsWith("slice") ? drawing : {})} />
      <div class="depth-bar">
        <p>{description} Click a map below to see one cell.</p>
      </div>
      <FigureGrid
        panels={view.panels.filter((panel) => !isCut(panel))}
        actionsFor={({ link }) => (link ? picking : {})}
      />
    </>
  );
}

const WELCOMES = {
  profile: ["Invert the curves of one place", "a table of wave, mode, period_s and velocity_m_s, or a surf96 file"],
  volume: ["Invert maps for a 3-D model", "map CSV files at three or more periods, of any waves and modes"],
};

function Welcome({ kind }: { kind: Kind }) {
  const [title, wanted] = WELCOMES[kind];
  return (
    <div class="welcome">
      <h2>{title}</h2>
      <p>Drop {wanted} anywhere on this page, or use Add files.</p>
      <div class="links">
        <button class="button primary" onClick={() => start(EXAMPLES[kind])}>
          Try an example
        </button>
      </div>
    </div>
  );
}

export function InversionResults({ kind }: { kind: Kind }) {
  const { sounding, result, running } = inversions[kind];
  const last = result.value;
  if (!sounding.value || (!last && isOwnData(sounding.value) && !hasFilesFor(kind))) return <Welcome kind={kind} />;
  if (!last) {
    return (
      <>
        {!running.value && <Notice kind="note">There is no result yet. Check the water depth, then press Run.</Notice>}
        <FigureGrid panels={[]} awaited={kind === "volume" ? ["Depth slice", "Section"] : ["Fit", "Best model"]} />
      </>
    );
  }
  const isStale = last.sounding !== sounding.value || (isOwnData(last.sounding) && last.files !== files.value);
  return (
    <>
      {isStale && !running.value && (
        <Notice kind="warning">This result is from earlier settings or files. Press Run.</Notice>
      )}
      <Warnings texts={last.shown.view.warnings} />
      {kind === "volume" ? <Volume {...last.shown} /> : <Profile {...last.shown} />}
    </>
  );
}
