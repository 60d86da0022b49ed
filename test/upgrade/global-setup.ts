import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildUnlessCached, requireCommit } from "./build.js";
import { RELEASES } from "./releases.js";

export default function setup(project) {
  for (const release of RELEASES) {
    requireCommit(release);
    buildUnlessCached(release);
  }
  const folder = mkdtempSync(join(tmpdir(), "emmctl-upgrade-"));
  project.provide("snapshotFolder", folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
