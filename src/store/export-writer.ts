import type { FileKind } from "../util/json-file.js";
import type { Part } from "../util/parts.js";
import { gathered } from "../util/pieces.js";
import { printable, sortedBy } from "../util/text.js";
import type { Dump, Pages } from "./dump.js";
import { Repacker } from "./parts.js";

export const EXPORT_KIND: FileKind = {
  kind: "emmctl-state",
  format: 3,
  noun: "state export",
  remedy: "Use a whole file from `emmctl state export`.",
};

/** One JSON document, with a row a line, so that two exports can be compared with `diff`. */
export async function* exportPieces(enterprise: string, dump: Dump): AsyncGenerator<string> {
  const { kind, format } = EXPORT_KIND;
  const repacker = new Repacker();
  const tables: Record<Exclude<keyof Dump, "settings">, Pages<object>> = {
    accounts: [dump.accounts],
    policies: mapped(dump.policies, (row) => repacker.policy(row)),
    devices: [dump.devices],
    revocations: [dump.revocations],
    leavers: [dump.leavers],
    secretKeys: [dump.secretKeys],
    secretValues: [dump.secretValues],
    runs: dump.runs,
    changes: mapped(dump.changes, (row) => repacker.change(row)),
    // Last, since packing the rows above adds to them.
    parts: withNewParts(dump.parts, repacker.newParts),
  };
  yield printable(JSON.stringify({ kind, format, enterprise, settings: dump.settings })).slice(0, -1);
  for (const [name, pages] of Object.entries(tables)) {
    yield `,\n"${name}":[\n`;
    let separator = "";
    for await (const rows of pages) {
      yield* gathered(rows.map((row, index) => (index === 0 ? separator : ",\n") + printable(JSON.stringify(row))));
      if (rows.length > 0) separator = ",\n";
    }
    yield "\n]";
  }
  yield "}\n";
}

async function* mapped<Row>(pages: Pages<Row>, change: (row: Row) => Row): AsyncGenerator<Row[]> {
  for await (const rows of pages) yield rows.map(change);
}

async function* withNewParts(stored: Pages<Part>, newParts: ReadonlySet<Part>): AsyncGenerator<readonly Part[]> {
  const unstored = new Map([...newParts].map((part) => [part.name, part]));
  for await (const parts of stored) {
    for (const { name } of parts) unstored.delete(name);
    yield parts;
  }
  yield sortedBy([...unstored.values()], ({ name }) => name);
}
