import { useId } from "preact/hooks";
import { FigureGrid } from "../figure/FigureGrid";
import type { NoiseView } from "../generated/api";
import { Notice } from "../ui/Notice";
import { Warnings } from "../ui/Warnings";
import { Records } from "./Records";
import { look } from "./running";
import { focus, isCurrent, isExample, preview, shown, tab, type Tab } from "./state";

const AWAITED: Record<Tab, string[]> = {
  records: ["What each station has", "Stations"],
  spectra: ["Spectra", "Spectrogram", "Amplitude"],
  beam: ["Beam", "Array response", "Direction through time", "Slowness through time"],
  correlations: ["Gather"],
};

const LESSONS: Partial<Record<Tab, string>> = {
  beam: "Noise from all round makes a ring. Raise the one-sided share, and it gathers towards its source.",
  correlations:
    "Uniform ground, with three waves at 1 s: Rayleigh at 450 m/s on ZZ, its overtone at 750 m/s on RR, and Love at " +
    "520 m/s on TT. Raise the one-sided share, and one arm of the V fades.",
};

interface ChoiceProps {
  label: string;
  options: string[];
  /** What it is called to choose none. */
  none?: string;
  chosen: number;
  onPick: (index: number) => void;
}

function Choice({ label, options, none, chosen, onPick }: ChoiceProps) {
  const id = useId();
  if (options.length < 2) return null;
  return (
    <span class="choice">
      <label for={id}>{label}</label>
      <select id={id} value={chosen} onChange={(event) => onPick(Number(event.currentTarget.value))}>
        {none && <option value={-1}>{none}</option>}
        {options.map((option, index) => (
          <option value={index}>{option}</option>
        ))}
      </select>
    </span>
  );
}

function Choices({ found: { stations, station, components, parts } }: { found: NoiseView }) {
  const [{ component, part }, isStack] = [focus.value[tab.value] ?? {}, tab.value === "correlations"];
  return (
    <div class="toolbar">
      <Choice
        label={isStack ? "Virtual source" : "Station"}
        options={stations}
        none={isStack ? undefined : "Median of all"}
        chosen={stations.indexOf(station ?? "")}
        onPick={(index) => look({ station: stations[index] })}
      />
      <Choice
        label="Component"
        options={components}
        chosen={Math.max(components.indexOf(component ?? ""), 0)}
        onPick={(index) => look({ component: components[index] })}
      />
      <Choice
        label={isStack ? "Stack" : "Time"}
        options={parts}
        none="Whole record"
        chosen={typeof part === "number" && part < parts.length ? part : -1}
        onPick={(index) => look({ part: index < 0 ? undefined : index })}
      />
    </div>
  );
}

function caveat(): string | undefined {
  if (isCurrent(tab.value)) return undefined;
  if (shown.value[tab.value])
    return `These results are from earlier settings.${tab.value === "correlations" ? " Press Run." : ""}`;
  return tab.value === "correlations" ? "There are no correlations yet. Press Run." : undefined;
}

export function Results({ isBusy }: { isBusy: boolean }) {
  const found = shown.value[tab.value]?.found;
  const growing = tab.value === "correlations" ? preview.value?.view.panels : undefined;
  // The last figures stay beside a growing gather, so that it does not jump about.
  const panels = [...(growing ?? []), ...(found?.view.panels.slice(growing?.length) ?? [])];
  const warnings = [isBusy ? undefined : caveat(), ...(found?.view.warnings ?? [])];
  const lesson = isExample.value && LESSONS[tab.value];
  return (
    <div class="noise" data-tab={tab.value}>
      {lesson && <Notice kind="note">{lesson}</Notice>}
      <Warnings texts={warnings} />
      {found && tab.value !== "records" && <Choices found={found} />}
      {found && tab.value === "records" ? (
        <Records found={found} />
      ) : (
        <FigureGrid panels={panels} awaited={AWAITED[tab.value]} />
      )}
    </div>
  );
}
