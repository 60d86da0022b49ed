import { once } from "node:events";
import { loadManifest } from "../../src/index.js";
import { emptySandbox, SandboxControl, serveSandbox } from "../../src/operations/sandbox/control.js";
import { aFew, count } from "../../src/util/text.js";
import { type Context, usageError } from "../context.js";

interface ServeFlags {
  readonly port?: number;
  readonly latency?: number;
  readonly quota?: number;
  readonly faultRate?: number;
  readonly seed?: number;
  readonly switch?: string[];
}

export async function serve(context: Context, flags: ServeFlags): Promise<number> {
  const options = { ...context.openOptions, ...flags, latencyMs: flags.latency, switches: flags.switch };
  const { url, close } = await serveSandbox(context.flags.file, options);
  try {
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

export async function withSandbox<Result>(
  context: Context,
  work: (sandbox: SandboxControl, enterprise: string) => Promise<Result>,
): Promise<Result> {
  const manifest = await loadManifest(context.manifestPath);
  const sandbox = new SandboxControl(manifest, context.openOptions);
  return work(sandbox, manifest.enterprise).finally(() => sandbox.close());
}

export async function enroll(
  context: Context,
  flags: { androidId?: string; waiting?: boolean },
  account: string | undefined,
): Promise<number> {
  if ((account === undefined) === !flags.waiting) throw usageError("Give either an account's name or --waiting.");
  const enrolled = await withSandbox(context, (sandbox) =>
    account === undefined ? sandbox.enrollWaiting() : sandbox.enroll(account, flags.androidId),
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
