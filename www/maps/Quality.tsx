import { FigurePanel } from "../figure/FigurePanel";
import type { Position } from "../figure/painter";
import { formatNumber } from "../ui/format";
import { PeriodPicker } from "../ui/PeriodPicker";
import { Warnings } from "../ui/Warnings";
import { UndoButton } from "./Exclusions";
import { Listing } from "./Listing";
import { inspect } from "./running";
import { caveat, finished, inspection, type Inspection } from "./state";

const number = (value: number | null | undefined, digits: number) =>
  typeof value === "number" ? formatNumber(value, digits) : "–";

function nearest<Item>(items: Item[], gap: (item: Item) => number): Item | undefined {
  return items.reduce<Item | undefined>((best, item) => (best && gap(best) <= gap(item) ? best : item), undefined);
}

const showStation = (station?: string) => void inspect({ station, partner: null });

function pickStation({ stations }: Inspection, [x, y]: Position): void {
  showStation(nearest(stations, ({ position }) => Math.hypot(position[0] - x, position[1] - y))?.name);
}

/** A trace is known by its distance alone, and a point by its delay too. */
function pickPair({ pairs, details }: Inspection, [x, y]: Position): void {
  const furthest = pairs.at(-1)?.distance ?? 1;
  const latest = pairs.reduce((most, { delay }) => Math.max(most, Math.abs(delay ?? 0)), Number.EPSILON);
  const across = (delay?: number | null) =>
    details[0]?.id === "delays" ? ((delay ?? Infinity) - x) / (2 * latest) : 0;
  const pair = nearest(pairs, ({ distance, delay }) => Math.hypot((distance - y) / furthest, across(delay)));
  void inspect({ partner: pair?.partner });
}

function Stations({ shown }: { shown: Inspection }) {
  const fate = finished.value?.survey.map?.keep_faulty ? "Flagged but kept" : "Left out";
  return (
    <Listing
      title="Stations, worst first"
      columns={["Station", "Residual (s)", "Kept"]}
      selected={shown.station}
      onSelect={showStation}
      rows={shown.stations.map(({ name, residual, kept_pairs, pairs, fault }) => ({
        name,
        subject: [name],
        values: [number(residual, 2), `${kept_pairs}/${pairs}`],
        remark: fault ? `${fate}: ${fault}` : undefined,
        isFlagged: Boolean(fault),
      }))}
    />
  );
}

function Pairs({ shown }: { shown: Inspection }) {
  return (
    <Listing
      title={`Pairs of ${shown.station}`}
      columns={["With", shown.distance_unit, "m/s", "Signal"]}
      selected={shown.partner ?? undefined}
      onSelect={(partner) => void inspect({ partner })}
      rows={shown.pairs.map(({ partner, distance, velocity, snr, is_kept, status }) => ({
        name: partner,
        subject: [shown.station, partner],
        values: [number(distance, 3), number(velocity, 3), number(snr, 2)],
        remark: is_kept ? undefined : status,
        isFlagged: false,
      }))}
    />
  );
}

export function Quality({ isBusy }: { isBusy: boolean }) {
  const [shown, warning] = [inspection.value, caveat(isBusy)];
  const [gather, image] = shown?.details ?? [];
  if (!shown) return <Warnings texts={[warning]} />;
  return (
    <>
      <div class="toolbar">
        <PeriodPicker periods={shown.periods} period={shown.period} onPick={(period) => void inspect({ period })} />
        <p class="aside">Click a station or a trace to look closer. Exclusions update the maps at once.</p>
        <UndoButton />
      </div>
      <Warnings texts={[warning]} />
      {/* With maps, they show above those. */}
      {!finished.value && <Warnings texts={shown.warnings} />}
      <div class="quality">
        <Stations shown={shown} />
        <FigurePanel panel={shown.station_map} onPick={(position) => pickStation(shown, position)} />
        {gather && <FigurePanel key={gather.id} panel={gather} onPick={(position) => pickPair(shown, position)} />}
        <Pairs key={shown.station} shown={shown} />
        {image && <FigurePanel panel={image} />}
        {shown.overview.toReversed().map((panel) => (
          <FigurePanel key={panel.id} panel={panel} />
        ))}
      </div>
    </>
  );
}
