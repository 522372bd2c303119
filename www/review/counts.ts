/** An import's counts, in words. */

import type { Count } from "../generated/api";
import { inWords } from "../setting/words";
import { formatCount, formatGrouped } from "../ui/format";

/** "12 too short; 3 with no station". */
export const counted = (counts: Count[]) =>
  counts.map(({ name, count }) => `${formatGrouped(count)} ${inWords(name)}`).join("; ");

/** "SAC (42 files); StationXML (1 file)". */
export const countedFiles = (formats: Count[]) =>
  formats.map(({ name, count }) => `${name} (${formatCount(count, "file")})`).join("; ");
