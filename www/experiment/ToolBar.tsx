import type { NumberField } from "../setting/field";
import { SettingField } from "../setting/SettingField";
import { change, definition, tool } from "./state";
import { brush, setStrokes, strokes, usualBrushWidth } from "./tools";

const WIDTH: NumberField = {
  kind: "number",
  title: "Brush width",
  help: "",
  unit: "m",
  optional: true,
  default: null,
  integer: false,
  min: 0.01,
  max: 1e7,
};

function Brush() {
  const [{ sign, width }, painted] = [brush.value, strokes()];
  const pigment = (name: string, own: -1 | 1) => (
    <button class="button" aria-pressed={sign === own} onClick={() => (brush.value = { sign: own, width })}>
      {name}
    </button>
  );
  return (
    <>
      <p>Drag on the input model to paint it.</p>
      <div class="chips" role="group" aria-label="Paint">
        {pigment("Slow", -1)}
        {pigment("Fast", 1)}
      </div>
      <SettingField
        field={WIDTH}
        value={width}
        choice={{ setting: "", value: usualBrushWidth(), reason: "ten cells" }}
        onChange={(value) => (brush.value = { sign, width: typeof value === "number" ? value : null })}
      />
      <button class="tool" disabled={painted.length === 0} onClick={() => setStrokes(painted.slice(0, -1))}>
        Undo stroke
      </button>
      <button class="tool" disabled={painted.length === 0} onClick={() => setStrokes([])}>
        Clear
      </button>
    </>
  );
}

function Remover({ noun }: { noun: "station" | "cable" }) {
  const { array } = definition.value;
  const restored = noun === "cable" ? { removed_cables: [] } : { removed_stations: [] };
  return (
    <>
      <p>Click a {noun} on any map to remove it, or its place to bring it back.</p>
      <button class="tool" onClick={() => change({ array: { ...array, ...restored } })}>
        Restore all {noun}s
      </button>
    </>
  );
}

/** Says what the pointer does while a tool is chosen, with that tool's controls. */
export function ToolBar() {
  if (!tool.value) return null;
  return (
    <div class="notice tool-bar" role="group" aria-label="Pointer tool">
      {tool.value === "paint" ? <Brush /> : <Remover noun={tool.value} />}
      <button class="button" onClick={() => (tool.value = undefined)}>
        Done
      </button>
    </div>
  );
}
