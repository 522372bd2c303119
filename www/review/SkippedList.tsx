import type { Skipped } from "../generated/api";
import { inWords } from "../setting/words";
import { formatGrouped } from "../ui/format";

const SkippedFile = ({ file, reason }: Skipped) => (
  <li>
    <code>{file}</code> {inWords(reason)}
  </li>
);

function SkippedGroup({ group }: { group: Skipped[] }) {
  const [first] = group;
  if (!first || group.length <= 2) return <>{group.map(SkippedFile)}</>;
  return (
    <li>
      <details>
        <summary>
          <code>{first.file}</code> and {group.length - 1} more like it. {inWords(first.reason)}
        </summary>
        <ul>{group.map(SkippedFile)}</ul>
      </details>
    </li>
  );
}

/** `skipped` groups files with like reasons, and may hold fewer than `total`. */
export function SkippedList({ skipped, total }: { skipped: Skipped[][]; total: number }) {
  if (total === 0) return null;
  const unlisted = total - skipped.flat().length;
  return (
    <section class="card" aria-label="Skipped">
      <h2>Skipped: {formatGrouped(total)}</h2>
      <ul>
        {skipped.map((group) => (
          <SkippedGroup group={group} />
        ))}
        {unlisted > 0 && <li>and {formatGrouped(unlisted)} more, too many to list</li>}
      </ul>
    </section>
  );
}
