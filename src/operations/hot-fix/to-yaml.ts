import { Scalar } from "yaml";
import { referencesOf } from "../../policy/config.js";
import { ANDROID_ID_VARIABLE } from "../../policy/variables.js";
import { groupBy } from "../../util/collections.js";
import { count } from "../../util/text.js";
import { definedEntries } from "../import/describe-policy.js";
import { stringify } from "../import/to-yaml.js";
import { type EditedDevice, isFile } from "./edited-devices.js";
import type { KeptEdit } from "./keep-edit.js";
import { describePath } from "./paths.js";
import type { HotFixSet, Rule } from "./rules.js";

/** It starts a YAML document, so that it can also be appended to a file. */
export function toYaml(sets: readonly HotFixSet[], edits: readonly KeptEdit[]): string {
  const assignments = sets.flatMap(({ name: productSet, rules }) =>
    rules.map((rule): [string, unknown] => [rule.name, describeRule(rule, productSet)]),
  );
  const body = definedEntries([
    // A manifest refuses a file that is empty.
    ["productSets", new Map(sets.map(({ name, description }) => [name, description]))],
    ["assignments", assignments.length > 0 ? new Map(assignments) : undefined],
  ]);
  const comments = [
    sets.length > 0
      ? "Policy edits that were made at Google, written by `emmctl drift --as-yaml`."
      : "`emmctl drift --as-yaml` declared nothing, so this file can be deleted.",
    ...(edits.some(namesFile)
      ? ["Keep this file at the top of the manifest's folder: its $file paths start there."]
      : []),
    ...describeLeftOut(edits),
  ];
  return `---\n${comments.map((line) => `# ${line}\n`).join("")}${stringify(body)}`;
}

function describeRule({ priority, devices }: Rule, productSet: string): unknown {
  // Without the names, an id that no account declares would be looked for under every open account.
  const hasOpenAccount = devices.some(({ name }) => name === undefined);
  const where = definedEntries([
    ["account.name", hasOpenAccount ? [...new Set(devices.map(({ account }) => account))] : undefined],
    [ANDROID_ID_VARIABLE, devices.map(describeId)],
  ]);
  return { productSet, priority, where };
}

function describeId({ account, name, androidId }: EditedDevice): Scalar {
  const node = new Scalar(androidId);
  node.type = Scalar.QUOTE_DOUBLE;
  node.comment = name === undefined ? ` ${account}` : ` ${account}/${name}`;
  return node;
}

function namesFile({ layer }: KeptEdit): boolean {
  return [...layer.apps.values()].flat().some(({ config }) => referencesOf(config).some(isFile));
}

/** The reviewer of the file does not see the warnings. */
function describeLeftOut(edits: readonly KeptEdit[]): string[] {
  const leftOut = edits.flatMap(({ writes }) => writes.filter(({ why }) => why !== "unapplied"));
  return [...groupBy(leftOut, ({ path }) => describePath(path))].map(
    ([part, own]) => `Left out, so an apply overwrites it: ${part}, on ${count(own.length, "device")}.`,
  );
}
