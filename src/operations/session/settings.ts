import { join } from "node:path";
import { NO_CEILING } from "../../google/http/pacer.js";
import type { Environment } from "../../util/environment.js";
import { EmmctlError } from "../../util/errors.js";
import { isLoopback, isSafeUrl } from "../../util/loopback.js";

export interface OpenOptions {
  /** Where the variables are read from, `$env` secrets included. Default: `process.env`. */
  readonly env?: Environment;
  /** Use the built-in stand-in for Google, with a store of its own. */
  readonly sandbox?: boolean;
  /** The ceiling on Play calls a second. Default: 200, and none in the sandbox. */
  readonly rate?: number;
  /** How many seconds to wait for a lock that someone else holds. Default: 0. */
  readonly lockTimeout?: number;
}

export interface Settings extends Required<OpenOptions> {
  readonly enterpriseId: string;
  /** The manifest's folder. It may be unknown for a saved plan. */
  readonly folder?: string;
  readonly apiUrl?: string;
  /** The calls go to the sandbox, or to another stand-in for Google on this machine. */
  readonly standIn: boolean;
  readonly callTimeoutMs?: number;
  readonly lockExpiryMs?: number;
  /** Below 1, it shortens our waits. Only against a stand-in. */
  readonly timeScale: number;
}

/** A fifth of Play's standard quota. The sandbox has no quota. */
const DEFAULT_RATE = 200;

export function readSettings(enterpriseId: string, folder: string | undefined, options: OpenOptions): Settings {
  const { env = process.env, sandbox = false, rate = sandbox ? NO_CEILING : DEFAULT_RATE, lockTimeout = 0 } = options;
  if (!(rate > 0 && Number.isFinite(rate))) throw new EmmctlError("usage", "The rate must be a number above 0.");
  const apiUrl = sandbox ? undefined : readApiUrl(env);
  const standIn = sandbox || (apiUrl !== undefined && isLoopback(new URL(apiUrl)));
  const callTimeout = positive(env, "EMMCTL_CALL_TIMEOUT");
  const lockExpiry = positive(env, "EMMCTL_LOCK_EXPIRY");
  return {
    enterpriseId,
    folder,
    env,
    sandbox,
    rate,
    lockTimeout,
    apiUrl,
    standIn,
    callTimeoutMs: callTimeout && callTimeout * 1000,
    lockExpiryMs: lockExpiry && lockExpiry * 1000,
    timeScale: (standIn ? positive(env, "EMMCTL_TIME_SCALE") : undefined) ?? 1,
  };
}

export function readApiUrl(env: Environment): string | undefined {
  const text = env.EMMCTL_API_URL;
  if (!text) return undefined;
  if (!isSafeUrl(text)) {
    throw new EmmctlError(
      "settings",
      "EMMCTL_API_URL must be an https URL, or http on localhost: credentials are sent to it.",
    );
  }
  const { origin, href } = new URL(text);
  if (href === `${origin}/`) return href;
  throw new EmmctlError(
    "settings",
    `EMMCTL_API_URL can only be a root, with no path, query or user. Set it to ${origin}.`,
  );
}

function positive(env: Environment, name: string): number | undefined {
  if (!env[name]) return undefined;
  const value = Number(env[name]);
  if (value > 0 && value <= 86_400) return value;
  throw new EmmctlError("settings", `${name} must be a number above 0. Correct it, or unset it.`);
}

export function stateFolder({ env, folder }: Pick<Settings, "env" | "folder">): string {
  if (env.EMMCTL_STATE_DIR) return env.EMMCTL_STATE_DIR;
  if (folder !== undefined) return join(folder, ".emmctl");
  throw new EmmctlError(
    "settings",
    "It is not clear where the store is. Give the manifest with -f, or set EMMCTL_STATE_DIR.",
  );
}

export function sandboxFolder(settings: Pick<Settings, "env" | "folder">): string {
  return join(stateFolder(settings), "sandbox");
}

export function locateStore(settings: Settings): { url: string } | { folder: string } {
  const { env } = settings;
  if (settings.sandbox) return { folder: join(sandboxFolder(settings), "store") };
  const url = env.EMMCTL_DATABASE_URL;
  if (url?.trim() === "") {
    throw new EmmctlError(
      "settings",
      "EMMCTL_DATABASE_URL is set but empty, as a missing CI secret is. Give it the server's URL, or unset it to use the embedded store.",
    );
  }
  if (url !== undefined) {
    if (/^postgres(ql)?:\/\//.test(url.trim())) return { url: url.trim() };
    throw new EmmctlError("settings", "EMMCTL_DATABASE_URL must have the form postgres://user:password@host/database.");
  }
  if (/^(true|1)$/i.test(env.CI ?? "") && !settings.standIn && !env.EMMCTL_STATE_DIR) {
    throw new EmmctlError(
      "settings",
      "In CI the embedded store would vanish with the job, and with it the only list of the accounts. Set " +
        "EMMCTL_DATABASE_URL, or EMMCTL_STATE_DIR to a folder that lasts.",
    );
  }
  return { folder: join(stateFolder(settings), "store") };
}
