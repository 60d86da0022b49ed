import { Document, isMap, parseAllDocuments, parseDocument, Scalar, visit } from "yaml";
import type { LoadedManifest } from "../../manifest/load.js";
import { readText } from "../../manifest/read-text.js";
import { deviceKey } from "../../model/android-id.js";
import { type DeclaredState, MAX_DEVICES } from "../../model/declared.js";
import type { Secrets } from "../../policy/secrets.js";
import { isPrintable, printable, printableLines } from "../../util/text.js";
import { definedEntries, ImportedSets } from "./product-sets.js";
import type { ImportedAccount } from "./read-account.js";

/** The YAML that declares the imported accounts as they are, so that its plan writes nothing. */
export function describeImport(
  manifest: LoadedManifest,
  found: readonly ImportedAccount[],
  secrets: Secrets,
  reveal: boolean,
): { yaml: string; variables: string[] } {
  const { declaredState, files, isDirectory } = manifest;
  const sets = new ImportedSets(declaredState, secrets, reveal);
  const declared = new Set(declaredState.accounts.map((account) => account.name));
  const claimed = new Set(
    declaredState.accounts.flatMap(({ devices = [] }) => devices.map((device) => deviceKey(device.androidId))),
  );
  const fresh = found.filter(({ name }) => !declared.has(name));
  const accounts = new Map(
    fresh.map((account) => [account.name, describeAccount(account, declaredState, sets, claimed)]),
  );
  const addition = toYaml(
    definedEntries([
      ["productSets", sets.added.size > 0 ? sets.added : undefined],
      ["accounts", accounts],
    ]),
  );
  const yaml = isDirectory || files[0] === undefined ? addition : addTo(readText(files[0]).text, addition);
  return { yaml, variables: [...sets.variables] };
}

/** `claimed` holds the devices that some account lists already. Those that this one lists are added to it. */
function describeAccount(
  { type, user, person, devices }: ImportedAccount,
  declaredState: DeclaredState,
  sets: ImportedSets,
  claimed: Set<string>,
): Map<string, unknown> {
  const own = devices.filter(({ androidId }) => !claimed.has(deviceKey(androidId)));
  const names = own.map(({ policy }) => policy && sets.nameFor(policy.policy));
  // Listing devices closes the account to new ones, so they are listed only where their policies differ.
  const isUniform = new Set(names).size <= 1;
  const isListed = !isUniform && own.length <= (type === "device" ? 1 : MAX_DEVICES);
  const listed = own.map(
    ({ androidId }, index) =>
      [
        `device-${index + 1}`,
        definedEntries([
          ["androidId", androidId],
          ["productSet", names[index]],
        ]),
      ] as const,
  );
  for (const { androidId } of isListed ? own : []) claimed.add(deviceKey(androidId));
  const profile = declaredState.directory?.mode === "manage" ? person : undefined;
  const hasOwnName = type !== "google" && user.displayName && user.displayName !== declaredState.enterprise.displayName;
  return definedEntries([
    ["type", type],
    ["email", user.email],
    ["givenName", profile?.givenName],
    ["familyName", profile?.familyName],
    ["identifier", user.identifier],
    ["displayName", hasOwnName ? printable(user.displayName ?? "") : undefined],
    ["productSet", isUniform ? names[0] : undefined],
    ["devices", isListed ? new Map(listed) : undefined],
  ]);
}

function toYaml(data: unknown): string {
  const document = new Document(data, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_key, node) {
      // So that an editor, which goes by YAML's own rules, also takes an id for text.
      if (typeof node.value === "string" && !/^[A-Za-z$][\w$.@/-]*$/.test(node.value)) node.type = Scalar.QUOTE_DOUBLE;
    },
    Map(_key, node) {
      node.flow = node.has("$env");
    },
  });
  return print(document);
}

/** In double quotes, a control character can be written as an escape that reads back the same. */
function print(document: Document): string {
  visit(document, {
    Scalar(_key, node) {
      if (!isPrintable(String(node.value).replaceAll("\n", ""))) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return printableLines(document.toString({ lineWidth: 0, doubleQuotedAsJSON: true }).replaceAll("\t", " "));
}

/** A whole manifest with only the new accounts would plan the deletion of all the others. */
function addTo(original: string, addition: string): string {
  // With this schema every scalar keeps its spelling.
  const options = { schema: "failsafe", uniqueKeys: false } as const;
  const documents = parseAllDocuments(original, options);
  const tops = documents.map(({ contents }) => contents).filter((contents) => isMap(contents));
  const added = parseDocument(addition, options).contents;
  for (const pair of isMap(added) ? added.items : []) {
    const existing = tops.map((top) => top.get(String(pair.key), true)).find((node) => isMap(node));
    if (isMap(existing) && isMap(pair.value)) {
      existing.items = [...existing.items, ...pair.value.items];
      existing.flow = existing.items.length === 0;
    } else {
      tops.at(-1)?.items.push(pair);
    }
  }
  return documents.map(print).join("");
}
