import type { Stat } from "../generated/api";
import { formatGrouped } from "./format";

/** The few numbers that sum up a result. */
export function Stats({ stats }: { stats: Stat[] }) {
  return (
    <dl class="stats">
      {stats.map(({ id, label, value, unit, decimals }) => (
        <div key={id} data-stat={id} data-value={value}>
          <dt>{label}</dt>
          <dd>
            {typeof value === "number" ? formatGrouped(value, decimals) : "–"}
            {unit && <small> {unit}</small>}
          </dd>
        </div>
      ))}
    </dl>
  );
}
