import { Document, isMap, isSeq, parseAllDocuments, parseDocument, Scalar, visit } from "yaml";
import type { ManifestFiles } from "../../manifest/files.js";
import { readText } from "../../manifest/read-text.js";
import { holdsRunnerCommand } from "../../util/runner.js";
import { isPrintable, printableLines } from "../../util/text.js";
import type { NewAccount } from "./accounts.js";
import type { Columns } from "./columns.js";
import { definedEntries } from "./describe-policy.js";
import type { SetMember } from "./product-sets.js";

interface Addition {
  readonly productSets: ReadonlyMap<string, unknown>;
  /** Those that no roster holds. */
  readonly accounts: readonly NewAccount[];
  readonly columns: Columns;
  readonly roster?: ReadonlyMap<string, unknown>;
}

/** For a directory, a new file for it. For a single file, that file with the addition. */
export function toYaml(
  { files, isDirectory }: ManifestFiles,
  { productSets, accounts, columns, roster }: Addition,
): string {
  const described = new Map(accounts.map((account) => [account.name, describeAccount(account, columns)]));
  const addition = stringify(
    definedEntries([
      ["productSets", productSets.size > 0 ? productSets : undefined],
      ["accounts", described.size > 0 || !roster ? described : undefined],
      ["rosters", roster && [roster]],
    ]),
  );
  return isDirectory || files[0] === undefined ? addition : addTo(readText(files[0]).text, addition);
}

function describeAccount({ fields, isClosed, devices }: NewAccount, columns: Columns): Map<string, unknown> {
  if (!isClosed) return definedEntries([...Object.entries(fields), ...describeMember(devices[0]?.member, columns)]);
  const listed = devices.map(
    ({ name, androidId, member }) =>
      [name, definedEntries([["androidId", androidId], ...describeMember(member, columns)])] as const,
  );
  return definedEntries([...Object.entries(fields), ["devices", new Map(listed)]]);
}

function describeMember(member: SetMember | undefined, columns: Columns): [string, unknown][] {
  const values = Object.entries(member ? columns.valuesOf(member) : {});
  return [
    ["productSet", member?.productSet],
    ["vars", values.length > 0 ? new Map(values) : undefined],
  ];
}

/** Data in the manifest's own form, as YAML that reads back the same. */
export function stringify(data: unknown): string {
  const document = new Document(data, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_key, node) {
      // So that an editor, which goes by YAML's own rules, also takes an id for text.
      if (typeof node.value === "string" && !/^[A-Za-z$][\w$.@/-]*$/.test(node.value)) node.type = Scalar.QUOTE_DOUBLE;
    },
    Map(_key, node) {
      node.flow = node.items.length === 0 || ["$env", "$var", "$template", "$file"].some((form) => node.has(form));
    },
  });
  return print(document);
}

/** In double quotes, a control character or a CI runner's command can be escaped, and reads back the same. */
function print(document: Document): string {
  visit(document, {
    Scalar(_key, node) {
      const text = String(node.value);
      if (!isPrintable(text.replaceAll("\n", "")) || holdsRunnerCommand(text)) node.type = Scalar.QUOTE_DOUBLE;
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
    const existing = tops.map((top) => top.get(String(pair.key), true)).find((node) => isMap(node) || isSeq(node));
    if (isMap(existing) && isMap(pair.value)) {
      existing.items = [...existing.items, ...pair.value.items];
      existing.flow = existing.items.length === 0;
    } else if (isSeq(existing) && isSeq(pair.value)) {
      existing.items = [...existing.items, ...pair.value.items];
      existing.flow = false;
    } else {
      tops.at(-1)?.items.push(pair);
    }
  }
  return documents.map(print).join("");
}
