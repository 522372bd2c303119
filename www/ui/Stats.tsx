import type { Stat } from "../generated/api";

const format = (value: number, decimals: number) =>
  value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

/** The few numbers that sum up a result. */
export function Stats({ stats }: { stats: Stat[] }) {
  return (
    <dl class="stats">
      {stats.map(({ id, label, value, unit, decimals }) => (
        <div key={id} data-stat={id} data-value={value}>
          <dt>{label}</dt>
          <dd>
            {typeof value === "number" ? format(value, decimals) : "–"}
            {unit && <small> {unit}</small>}
          </dd>
        </div>
      ))}
    </dl>
  );
}
