/** Drawing a section's line on a map: by a drag, or by a click or Enter at each end. */

import type { Actions } from "./gestures";
import type { Position } from "./painter";

/** The x and y of one end, and then of the other (m). */
export type Line = [number, number, number, number];

export const LINE_HELP = "Drag across the map to draw a section, or click at each of its ends.";

/** Make it once, outside any component: it remembers the first click. `onLine` hears the line as it is dragged too. */
export function lineDrawing(onLine: (line: Line) => void): Actions {
  let pressed: Position | undefined;
  let clicked: Position | undefined;
  // A hand strays a little during a click, which shows as a few moves.
  let moves = 0;
  const join = (from: Position | undefined, to: Position) => {
    if (from && (from[0] !== to[0] || from[1] !== to[1])) onLine([...from, ...to]);
  };
  return {
    onPaint(position, phase) {
      if (phase === "start") [pressed, moves] = [position, 0];
      else if (phase === "move" && ++moves > 3) join(pressed, position);
      if (phase !== "end") return;
      const isClick = moves <= 3;
      join(isClick ? clicked : pressed, position);
      clicked = isClick && !clicked ? position : undefined;
    },
  };
}
