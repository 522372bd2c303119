/** Choosing the smoothing of a straight-ray map from its L-curve. */

import type { Actions } from "../figure/gestures";
import type { Panel, TradeOff, View } from "../generated/api";
import { formatNumber } from "../ui/format";

/** Metres; `null` leaves the choice to the data. */
type Choose = (smoothing: number | null) => void;

/** Makes a click on the L-curve choose its nearest point. Nothing for any other panel. */
export function chooseOnClick(view: View | undefined, { id }: Panel, choose: Choose): Actions | undefined {
  const points = view?.trade_off ?? [];
  const [first, last] = [points.at(0), points.at(-1)];
  if (id !== "l-curve" || !first || !last) return undefined;
  const apart = (a: TradeOff, b: number, axis: "roughness" | "misfit") =>
    Math.log(a[axis] / b) / (Math.log(last[axis] / first[axis]) || 1);
  return {
    onPick([roughness, misfit]) {
      const gap = (point: TradeOff) => Math.hypot(apart(point, roughness, "roughness"), apart(point, misfit, "misfit"));
      choose(points.reduce((best, point) => (gap(point) < gap(best) ? point : best)).smoothing);
    },
  };
}

interface Props {
  view: View | undefined;
  chosen: number | null | undefined;
  choose: Choose;
}

/** The same choice as buttons; nothing unless the map is of straight rays. */
export function Smoothings({ view, chosen = null, choose }: Props) {
  const lengths = view?.trade_off.map(({ smoothing }) => smoothing) ?? [];
  if (lengths.length === 0) return null;
  const [unit, metres] = Math.min(...lengths) >= 1000 ? ["km", 1000] : ["m", 1];
  return (
    <div class="chips smoothings" role="group" aria-label="Smoothings of the L-curve">
      <span>Smoothing</span>
      {[null, ...lengths].map((length) => (
        <button key={length} class="button" aria-pressed={length === chosen} onClick={() => choose(length)}>
          {length === null ? "Automatic" : `${formatNumber(length / metres)} ${unit}`}
        </button>
      ))}
    </div>
  );
}
