import type { MaintenanceWindow } from "../model/policy.js";
import { millisecondsIn } from "../util/duration.js";

const MINUTE_MS = 60_000;

export function describeWindow({ startMs, durationMs }: MaintenanceWindow): string {
  return `${formatClock(startMs)} for ${formatDuration(durationMs)}`;
}

/** As a manifest has it, or undefined for one that a manifest cannot express. */
export function windowAsTyped(window: MaintenanceWindow): { start: string; duration: string } | undefined {
  const { startMs, durationMs } = window;
  const isInWholeMinutes = startMs % MINUTE_MS === 0 && durationMs % MINUTE_MS === 0;
  if (!isValidWindow(window) || !isInWholeMinutes) return undefined;
  return { start: formatClock(startMs), duration: formatDuration(durationMs) };
}

export function parseWindow({ start, duration }: { start: string; duration: string }): MaintenanceWindow {
  const [hours = 0, minutes = 0] = start.split(":").map(Number);
  return { startMs: (hours * 60 + minutes) * MINUTE_MS, durationMs: millisecondsIn(duration) ?? 0 };
}

function formatClock(ms: number): string {
  const minutes = Math.floor(ms / MINUTE_MS);
  const pad = (part: number): string => String(part).padStart(2, "0");
  return `${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}${leftoverSeconds(ms)}`;
}

function formatDuration(ms: number): string {
  const minutes = Math.floor(ms / MINUTE_MS);
  const hours = minutes >= 60 ? `${Math.floor(minutes / 60)}h` : "";
  return `${hours}${minutes % 60 > 0 || minutes === 0 ? `${minutes % 60}m` : ""}${leftoverSeconds(ms)}`;
}

function leftoverSeconds(ms: number): string {
  return ms % MINUTE_MS === 0 ? "" : ` ${(ms % MINUTE_MS) / 1000}s`;
}

/** Such as `3h`, `90m` or `1h30m`. */
export const DURATION = /^(?=\d)(?:(\d{1,4})h)?(?:(\d{1,5})m)?$/;

export function isValidWindow({ startMs, durationMs }: MaintenanceWindow): boolean {
  const day = 24 * 60 * MINUTE_MS;
  return durationMs >= 30 * MINUTE_MS && durationMs <= day && startMs < day;
}
