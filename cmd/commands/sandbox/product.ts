import { InvalidArgumentError, Option } from "commander";
import type { ProductRecord, ProductSummary } from "../../../src/sandbox/records.js";
import { count } from "../../../src/util/text.js";
import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { EXIT } from "../../exit.js";
import { repeatable, splitPair } from "../../flags.js";

type Track = ProductRecord["tracks"][number];
type Version = ProductRecord["versions"][number];

interface Flags {
  readonly track?: Track[];
  readonly appVersion?: Version[];
  readonly schema?: string;
  readonly withdraw?: boolean;
  readonly restore?: boolean;
  readonly removeTrack?: string[];
  readonly removeVersion?: number[];
  readonly reset?: boolean;
}

const PRODUCTION = "production";

export const command: CommandDefinition<Flags> = {
  argument: "<package>",
  options: [
    repeatable("--track <id[=alias]>", "add a track, or change its alias", toTrack),
    repeatable("--app-version <code[=tracks]>", "put a version in these tracks (default: production)", toVersion),
    new Option("--schema <file>", "its configuration schema, as JSON in the form of getAppRestrictionsSchema"),
    new Option("--withdraw", "make it no longer generally available").conflicts("restore"),
    new Option("--restore", "undo --withdraw, and tamper's --unpublish"),
    repeatable("--remove-track <track>", "take a track away"),
    repeatable("--remove-version <code>", "take a version away", toCode),
    new Option("--reset", "first undo every earlier change to this app"),
  ],
  examples: [
    "sandbox product com.example.pos --track 4701=beta --app-version 500 --app-version 510=beta",
    "sandbox product com.example.pos --withdraw",
  ],
  run: product,
};

async function product(context: Context, flags: Flags, packageName = ""): Promise<number> {
  const { withSandbox } = await import("../../with-sandbox.js");
  const edit = {
    package: packageName,
    reset: flags.reset,
    removeTracks: flags.removeTrack,
    removeVersions: flags.removeVersion,
    tracks: flags.track,
    versions: flags.appVersion,
    isWithdrawn: flags.restore ? false : flags.withdraw,
  };
  const summary = await withSandbox(context, (sandbox) => sandbox.editProduct(edit, flags.schema));
  await context.say(summary, describe(summary));
  return EXIT.success;
}

function describe(summary: ProductSummary): string {
  const tracks = summary.tracks.map(({ id, alias }) => (alias ? `${id} (${alias})` : id));
  const versions = summary.versions.map(
    ({ code, isProduction, trackIds }) =>
      `${code} (${(isProduction ? [PRODUCTION, ...trackIds] : trackIds).join(", ")})`,
  );
  return [
    `${summary.package} is ${standingOf(summary)}.`,
    `Tracks: ${tracks.join(", ") || "none"}`,
    `Versions: ${versions.join(", ") || "none"}`,
    `Schema: ${summary.schemaKeys > 0 ? count(summary.schemaKeys, "key") : "none"}`,
  ].join("\n");
}

function standingOf({ isUnpublished, isWithdrawn }: ProductSummary): string {
  if (isUnpublished) return "unknown to Play, until --restore";
  return isWithdrawn ? "withdrawn" : "available";
}

function toTrack(text: string): Track {
  const [id, alias] = splitPair(text);
  if (id !== "" && alias !== "") return { id, alias };
  throw new InvalidArgumentError("It must be ID or ID=ALIAS, such as 4701=beta.");
}

function toVersion(text: string): Version {
  const [code, list = PRODUCTION] = splitPair(text);
  const names = list.split(",").map((name) => name.trim());
  if (names.includes(""))
    throw new InvalidArgumentError("It must be CODE or CODE=TRACKS, such as 510=production,beta.");
  return {
    code: toCode(code),
    isProduction: names.includes(PRODUCTION),
    trackIds: names.filter((name) => name !== PRODUCTION),
  };
}

function toCode(text: string): number {
  if (/^\d{1,10}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("A version code is a whole number, such as 510.");
}
