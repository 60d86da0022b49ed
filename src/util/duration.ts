const UNITS = [
  ["d", 86_400_000],
  ["h", 3_600_000],
  ["m", 60_000],
  ["s", 1000],
] as const;

/** Such as `2d`, `12h` or `1h30m`. */
export const LENGTH_OF_TIME = /^(?=\d)(?:(\d{1,7})d)?(?:(\d{1,9})h)?(?:(\d{1,9})m)?(?:(\d{1,9})s)?$/;

/** Undefined if the text is no length of time. */
export function millisecondsIn(text: string): number | undefined {
  const match = LENGTH_OF_TIME.exec(text);
  return match ? UNITS.reduce((sum, [, ms], index) => sum + Number(match[index + 1] ?? 0) * ms, 0) : undefined;
}

/** In the form that `millisecondsIn` reads, cut to its largest `units`. */
export function describeDuration(ms: number, units: number = UNITS.length): string {
  const parts = UNITS.map(([sign, size], index) => {
    const larger = UNITS[index - 1]?.[1] ?? Number.POSITIVE_INFINITY;
    return { sign, amount: Math.floor((ms % larger) / size) };
  });
  const first = parts.findIndex(({ amount }) => amount > 0);
  if (first === -1) return "0s";
  const shown = parts.slice(first, first + units).filter(({ amount }) => amount > 0);
  return shown.map(({ amount, sign }) => `${amount}${sign}`).join("");
}
