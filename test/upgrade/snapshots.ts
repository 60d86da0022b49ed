// A release is slow to write a store, so it does so once, and each test gets a copy of the files, the store and Google.
import { cpSync, mkdtempSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";
import { newDatabase, sql, uniqueName } from "../support/database.js";
import { fleet } from "../support/fleet.js";
import { RECORD_MAPS } from "../support/record-maps.js";

/** Runs `make` when it is first asked for. A fleet lives in a test, so `beforeAll` cannot make one. */
export function lazily(make) {
  let made;
  return () => {
    made ??= make();
    return made;
  };
}

export async function emptyFleet(store) {
  return fleet({ database: store === "embedded" ? "embedded" : await newDatabase() });
}

/** The fleet must not be used afterwards, since the snapshot takes over its database and its Google. */
export function snapshotOf(f) {
  const folder = mkdtempSync(join(inject("snapshotFolder"), "fleet-"));
  cpSync(f.folder, folder, { recursive: true });
  return { id: f.id, env: f.env, world: f.world, folder };
}

export async function copyOf(snapshot) {
  const url = snapshot.env.EMMCTL_DATABASE_URL;
  const f = await fleet({ database: url ? await copyDatabase(url) : "embedded" });
  fill(f, snapshot, () => true);
  return f;
}

export async function copyWithEmptyStore(snapshot, store) {
  const f = await emptyFleet(store);
  fill(f, snapshot, (path) => path !== join(snapshot.folder, ".emmctl"));
  return f;
}

function fill(f, snapshot, isCopied) {
  f.id = snapshot.id;
  f.env = { ...snapshot.env, ...f.env };
  cpSync(snapshot.folder, f.folder, { recursive: true, filter: isCopied });
  for (const name of RECORD_MAPS) {
    for (const [key, value] of snapshot.world[name].entries()) f.world[name].set(key, structuredClone(value));
  }
}

async function copyDatabase(original) {
  const url = new URL(original);
  const name = uniqueName("db");
  await sql(inject("databaseUrl"), `create database ${name} template ${url.pathname.slice(1)}`);
  url.pathname = name;
  return url.href;
}
