import type { Stat } from "../generated/api";
import { Stats } from "./Stats";
import { formatGrouped } from "./format";

export interface Step<Name> {
  name: Name;
  title: string;
  isDisabled?: boolean;
  /** How many files its review lists as skipped. */
  skipped?: number;
}

interface Props<Name> {
  steps: Step<Name>[];
  shown: Name;
  onPick: (name: Name) => void;
  stats?: Stat[];
}

/** A workspace's tabs, with the numbers of the one that shows. */
export function Steps<Name>({ steps, shown, onPick, stats = [] }: Props<Name>) {
  return (
    <div class="headline steps">
      <div class="tabs" role="tablist" aria-label="Steps">
        {steps.map(({ name, title, isDisabled, skipped = 0 }) => (
          <button role="tab" aria-selected={name === shown} disabled={isDisabled} onClick={() => onPick(name)}>
            {title} {skipped > 0 && <small>{formatGrouped(skipped)} skipped</small>}
          </button>
        ))}
      </div>
      {stats.length > 0 && <Stats stats={stats} />}
    </div>
  );
}
