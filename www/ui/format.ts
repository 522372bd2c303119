/** With at most `digits` significant digits, though whole numbers stay whole, and in a form that can be typed back. */
export function formatNumber(value: number, digits = 4): string {
  return String(Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

export function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.max(1, Math.round(seconds))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** With commas between thousands. The browser's own formatter blocks the page for 40 ms at its first use. */
export const formatGrouped = (value: number, decimals = 0) =>
  value.toFixed(decimals).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));

export const formatCount = (count: number, noun: string) => `${formatGrouped(count)} ${noun}${count === 1 ? "" : "s"}`;

export function formatBytes(bytes: number): string {
  const [unit, size] = bytes >= 1e9 ? ["GB", 1e9] : bytes >= 1e6 ? ["MB", 1e6] : ["kB", 1e3];
  return `${formatNumber(bytes / size, 2)} ${unit}`;
}

const MOST_NAMED = 4;

/** The first few names, and how many more there are. */
export const formatNames = (names: string[]) =>
  names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "");
