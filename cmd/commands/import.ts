import { Option } from "commander";
import type { ImportOptions, ImportResult } from "../../src/index.js";
import { aFew, count, quote } from "../../src/util/text.js";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT, usageError } from "../exit.js";
import { repeatable, revealOption } from "../flags.js";

interface Flags {
  readonly userId?: string;
  readonly from?: string;
  readonly encoding?: string;
  readonly out?: string;
  readonly roster?: string;
  readonly reveal?: boolean;
  readonly secret?: string[];
}

export const command: CommandDefinition<Flags> = {
  argument: "[account]",
  options: [
    new Option("--user-id <id>", "the account's id in Play"),
    new Option("--from <csv>", "a file with the columns name and userId"),
    new Option("--encoding <name>", "that file's legacy code page"),
    new Option("--out <file>", "write the YAML to this new file"),
    new Option(
      "--roster <file>",
      "write the accounts to this new CSV file; with --reveal, texts that differ become columns",
    ),
    revealOption,
    repeatable("--secret <glob>", "keep the configuration keys that match as $env, even under --reveal"),
  ],
  examples: [
    "import ana --user-id 108234567890123456789",
    "import --from mapping.csv -f fleet/ --out fleet/imported.yaml",
    "import --from mapping.csv --out imported.yaml --roster fleet.csv --reveal --secret '*token*'",
  ],
  run: importAccounts,
};

async function importAccounts(context: Context, flags: Flags, name: string | undefined): Promise<number> {
  const { out } = flags;
  const from = accountsToImport(flags, name);
  const enterprise = await context.open();
  const result = await enterprise.importAccounts({ ...context.runOptions, ...flags, from });
  if (out === undefined || context.flags.format === "json") await context.print(result, result.yaml);
  context.note(`${describeOutcome(result)} ${describeNextStep(result, out)}`);
  if (flags.roster !== undefined) context.note(describeRoster(flags.roster, result));
  for (const { message } of result.warnings) context.note(`Warning: ${message}`);
  if (result.variables.length > 0) {
    const names = result.variables.join("\n  ");
    context.note(`First set these environment variables to the values that the devices have:\n  ${names}`);
    context.note(howToSeeValues(flags));
  }
  return EXIT.success;
}

function describeOutcome({ accounts, alreadyManaged }: ImportResult): string {
  const imported = accounts.length - alreadyManaged.length;
  const outcome = imported > 0 ? `Imported ${count(imported, "account")}.` : "Nothing was imported.";
  if (alreadyManaged.length === 0) return outcome;
  const managed = count(alreadyManaged.length, "account is", "accounts are");
  return `${outcome} ${managed} managed already: ${aFew(alreadyManaged.map(quote))}.`;
}

function describeNextStep({ accounts, alreadyManaged, alreadyDeclared }: ImportResult, out?: string): string {
  if (alreadyDeclared.length < accounts.length) return `Make ${out ?? "this YAML"} part of the manifest, and apply it.`;
  const nothingToAdd = "There is nothing to add to the manifest.";
  return alreadyManaged.length < accounts.length ? `${nothingToAdd} Plan and apply it as it is.` : nothingToAdd;
}

/** An import describes only the accounts that the manifest lacks, so it must not find the file that was just written. */
function howToSeeValues({ reveal, out, roster, secret }: Flags): string {
  const inTheWay = [out && "--out", roster && "--roster", secret && "--secret"].filter(Boolean);
  const changes = [!reveal && "with --reveal", inTheWay.length > 0 && `without ${inTheWay.join(" or ")}`];
  const when = out === undefined ? "before the YAML is part of the manifest" : `while ${out} is outside the manifest`;
  return `To see the values, import again ${changes.filter(Boolean).join(" and ")}, ${when}.`;
}

function describeRoster(file: string, { roster, accounts }: ImportResult): string {
  if (!roster) return `${file} is not written: every account is declared already, or stands in the YAML.`;
  const columns = roster.variables.length > 0 ? `, with the variables ${aFew(roster.variables, 10)}` : "";
  const others =
    roster.accounts < accounts.length
      ? " The others are declared already, or stand in the YAML because their devices differ or a cell would change their names."
      : "";
  return `${file} holds ${count(roster.accounts, "account")}${columns}.${others}`;
}

/** The path of a CSV file, or the one account that the command line names. */
function accountsToImport({ from, userId }: Flags, name: string | undefined): ImportOptions["from"] {
  if (from && name === undefined && userId === undefined) return from;
  if (from === undefined && name !== undefined && userId !== undefined) return [{ name, userId }];
  throw usageError("Give either an account's name with --user-id ID, or --from FILE.");
}
