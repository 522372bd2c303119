import { formatNumber } from "./format";

interface Props {
  periods: number[];
  period: number;
  onPick: (period: number) => void;
}

/** Chooses which period of a result shows; nothing if there is only one. */
export function PeriodPicker({ periods, period, onPick }: Props) {
  if (periods.length < 2) return null;
  return (
    <div class="chips" role="group" aria-label="Period shown">
      {periods.map((each) => (
        <button key={each} class="button" aria-pressed={each === period} onClick={() => onPick(each)}>
          {formatNumber(each)} s
        </button>
      ))}
    </div>
  );
}
