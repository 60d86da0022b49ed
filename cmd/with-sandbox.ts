import { loadManifest } from "../src/index.js";
import { SandboxControl } from "../src/operations/sandbox/control.js";
import type { Context } from "./context.js";

/** Opens the sandbox of the manifest's enterprise, and closes it when `use` has ended. */
export async function withSandbox<Result>(
  context: Context,
  use: (sandbox: SandboxControl, enterprise: string) => Promise<Result>,
): Promise<Result> {
  const manifest = await loadManifest(context.manifestPath);
  const sandbox = new SandboxControl(manifest, context.openOptions);
  try {
    return await use(sandbox, manifest.enterprise);
  } finally {
    await sandbox.close();
  }
}
