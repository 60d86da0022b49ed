import { type AccountSelector, EmmctlError, type EnterpriseInfo, loadPlan } from "../../src/index.js";
import { renderAccount, renderAccountList, renderMappingCsv } from "../../src/report/mapping.js";
import { table } from "../../src/report/terminal.js";
import { printable, quote } from "../../src/util/text.js";
import { type Context, usageError } from "../context.js";

interface Flags extends Omit<AccountSelector, "account"> {
  readonly enterprise?: boolean;
  readonly plan?: string;
}

export async function show(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const key = account ?? flags.userId ?? flags.androidId;
  const isCsv = context.flags.format === "csv";
  if (flags.plan !== undefined) {
    if (isCsv || key !== undefined) throw usageError("--plan shows a whole plan, as text, json or markdown.");
    context.printReport((await loadPlan(flags.plan)).report);
    return 0;
  }
  const enterprise = await context.open();
  const accounts = await enterprise.accounts(key === undefined ? undefined : { ...flags, account });
  if (key !== undefined && accounts.length === 0) {
    throw new EmmctlError(
      "unknown-account",
      `The store has no account for ${quote(key)}. \`emmctl show\` lists those that it has.`,
    );
  }
  const info = flags.enterprise ? await enterprise.info(context.runOptions) : undefined;
  context.print({ enterprise: info, accounts }, () => {
    if (isCsv) return renderMappingCsv(accounts);
    const body =
      key === undefined ? renderAccountList(accounts, context.style) : accounts.map(renderAccount).join("\n");
    return info ? `${renderInfo(info)}\n${body}` : body;
  });
  return 0;
}

function renderInfo({ id, name = "-", type = "-", administrators }: EnterpriseInfo): string {
  const rows = [
    ["enterprise", id],
    ["name", name],
    ["type", type],
    ["administrators", administrators.join(", ") || "-"],
  ];
  return table(rows.map((row) => row.map(printable)));
}
