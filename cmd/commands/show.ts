import { Option } from "commander";
import type { EnterpriseInfo } from "../../src/index.js";
import { EmmctlError } from "../../src/util/errors.js";
import { printable, quote } from "../../src/util/text.js";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT, noHtml, usageError } from "../exit.js";
import { byAndroidIdOption, byUserIdOption } from "../flags.js";

interface Flags {
  readonly userId?: string;
  readonly androidId?: string;
  readonly enterprise?: boolean;
  readonly plan?: string;
}

export const command: CommandDefinition<Flags> = {
  argument: "[account]",
  options: [
    byUserIdOption,
    byAndroidIdOption,
    new Option("--enterprise", "also ask Google for the enterprise's name, type and administrators"),
    new Option("--plan <file>", "show this saved plan"),
  ],
  examples: ["show ana", "show --format csv", "show --plan fleet.plan"],
  run: show,
};

async function show(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const { loadPlan } = await import("../../src/index.js");
  const { renderAccount, renderAccountList, renderMappingCsv } = await import("../../src/report/mapping.js");
  const { table } = await import("../../src/report/terminal.js");
  const nameOrId = account ?? flags.userId ?? flags.androidId;
  const showsAll = nameOrId === undefined;
  const isCsv = context.flags.format === "csv";

  if (flags.plan !== undefined) {
    if (isCsv || !showsAll) throw usageError("--plan shows a whole plan, as text, json, markdown or html.");
    const savedPlan = await loadPlan(flags.plan);
    await context.printReport(savedPlan.report);
    return EXIT.success;
  }
  if (context.flags.format === "html") throw noHtml();

  const enterprise = await context.openOrLastApplied();
  const accounts = await enterprise.accounts(showsAll ? undefined : { ...flags, account });
  if (!showsAll && accounts.length === 0) {
    throw new EmmctlError(
      "unknown-account",
      `The store has no account for ${quote(nameOrId)}. \`emmctl show\` lists those that it has.`,
    );
  }
  const info = flags.enterprise ? await enterprise.info(context.runOptions) : undefined;
  await context.print({ enterprise: info, accounts }, () => {
    if (isCsv) return [renderMappingCsv(accounts)];
    const body = showsAll ? renderAccountList(accounts, context.style) : accounts.map(renderAccount).join("\n");
    return [info ? `${table(enterpriseRows(info))}\n${body}` : body];
  });
  return EXIT.success;
}

function enterpriseRows({ id, name = "-", type = "-", administrators }: EnterpriseInfo): string[][] {
  const rows = [
    ["enterprise", id],
    ["name", name],
    ["type", type],
    ["administrators", administrators.join(", ") || "-"],
  ];
  return rows.map((row) => row.map(printable));
}
