import { once } from "node:events";
import { loadManifest } from "../../src/index.js";
import {
  type Action,
  emptySandbox,
  FAULTS,
  Puppeteer,
  Quota,
  randomFaults,
  sendAction,
  serveSandbox,
} from "../../src/library/sandbox.js";
import { aFew, count } from "../../src/model/text.js";
import { type Context, usageError } from "../context.js";

interface ServeFlags {
  readonly port?: number;
  readonly latency?: number;
  readonly quota?: number;
  readonly faultRate?: number;
  readonly seed?: number;
  readonly switch?: string[];
}

export function switchActions(settings: readonly string[] = []): Action[] {
  return settings.map((text) => {
    const [name = "", setting = ""] = text.split("=");
    return { do: "setSwitch", name, setting };
  });
}

export async function serve(context: Context, flags: ServeFlags): Promise<number> {
  const { url, close } = await serveSandbox(context.flags.file, context.openOptions, flags.port ?? 0, {
    latencyMs: flags.latency,
    quota: flags.quota === undefined ? undefined : new Quota(flags.quota),
    intercept: flags.faultRate ? randomFaults(flags.faultRate, FAULTS, flags.seed ?? 1) : undefined,
  });
  try {
    for (const action of switchActions(flags.switch)) await sendAction(url, action);
    context.say({ url }, `The sandbox is at ${url}`);
    context.note(
      `Use it with --sandbox from the same state folder, or from anywhere with:\n  export EMMCTL_API_URL=${url} EMMCTL_ACCESS_TOKEN=sandbox`,
    );
    if (!context.io.signal.aborted) await once(context.io.signal, "abort");
    return 0;
  } finally {
    await close();
  }
}

export async function withPuppeteer<Result>(
  context: Context,
  work: (puppeteer: Puppeteer, enterprise: string) => Promise<Result>,
): Promise<Result> {
  const manifest = await loadManifest(context.manifestPath);
  const puppeteer = new Puppeteer(manifest, context.openOptions);
  return work(puppeteer, manifest.enterprise).finally(() => puppeteer.close());
}

export async function enroll(
  context: Context,
  flags: { androidId?: string; waiting?: boolean },
  account: string | undefined,
): Promise<number> {
  if ((account === undefined) === !flags.waiting) throw usageError("Give either an account's name or --waiting.");
  const enrolled = await withPuppeteer(context, (puppeteer) =>
    account === undefined ? puppeteer.enrollWaiting() : puppeteer.enroll(account, flags.androidId),
  );
  const none = "No device could enrol: none is waiting under an account that exists.";
  context.say(
    { enrolled },
    enrolled.length > 0 ? `Enrolled ${count(enrolled.length, "device")}: ${aFew(enrolled, 2)}.` : none,
  );
  return 0;
}

export async function reset(context: Context): Promise<number> {
  await emptySandbox(context.flags.file, context.openOptions);
  context.say({ reset: true }, "The sandbox and its store are empty.");
  return 0;
}
