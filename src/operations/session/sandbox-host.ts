import { rmSync } from "node:fs";
import { join } from "node:path";
import { type Conditions, Sandbox } from "../../sandbox/server.js";
import { World } from "../../sandbox/world.js";
import { type HeldFolder, tryLockFolder } from "../../store/folder-lock.js";
import { type LockOptions, waitForLock } from "../../store/wait-for-lock.js";
import type { Environment } from "../../util/environment.js";
import { codeOf, EmmctlError } from "../../util/errors.js";
import { makeStateFolder } from "../../util/files.js";
import { holderOf } from "./actor.js";

export interface Hosted {
  readonly url: string;
  readonly close: () => Promise<void>;
}

type HostOptions = LockOptions & { readonly env: Environment };

const SERVED = /^`sandbox serve` at (http:\/\/127\.0\.0\.1:\d+\/)/;

function lock(folder: string, options: HostOptions) {
  makeStateFolder(folder);
  return waitForLock<HeldFolder>(
    `The sandbox in ${folder} is in use by`,
    () => tryLockFolder(folder, holderOf(options.env)),
    options,
  );
}

/** Runs the sandbox whose state is in `folder`. */
export async function hostSandbox(
  folder: string,
  options: HostOptions,
  served?: { port: number; conditions: Conditions },
): Promise<Hosted> {
  const held = await lock(folder, options);
  const sandbox = new Sandbox(new World(join(folder, "google.jsonl")), served?.conditions);
  const close = (): Promise<void> => sandbox.close().finally(held.release);
  try {
    await sandbox.listen(served?.port);
  } catch (error) {
    await close();
    throw new EmmctlError(
      "sandbox",
      `The sandbox cannot listen on port ${served?.port} (${codeOf(error)}). Choose another with --port.`,
    );
  }
  if (served) held.describe(`\`sandbox serve\` at ${sandbox.url}, run by ${holderOf(options.env)}`);
  return { url: sandbox.url, close };
}

/** The sandbox that is being served from `folder`, or else one in this process. */
export async function reachSandbox(folder: string, options: HostOptions): Promise<Hosted> {
  makeStateFolder(folder);
  const attempt = await tryLockFolder(folder, holderOf(options.env));
  if ("release" in attempt) await attempt.release();
  const url = "holder" in attempt ? SERVED.exec(attempt.holder)?.[1] : undefined;
  return url ? { url, close: async () => undefined } : hostSandbox(folder, options);
}

/** Empties the sandbox and its store together, since either is wrong without the other. */
export async function resetSandbox(folder: string, options: HostOptions): Promise<void> {
  const held = await lock(folder, options);
  try {
    const storeHeld = await lock(join(folder, "store"), options);
    for (const path of ["store/data", "google.jsonl"]) rmSync(join(folder, path), { recursive: true, force: true });
    await storeHeld.release();
  } finally {
    await held.release();
  }
}
