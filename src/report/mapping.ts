import type { MappedAccount, MappedDevice } from "../model/mapping.js";
import { asSpreadsheetText, csvLine } from "../util/csv.js";
import { count, printable } from "../util/text.js";
import { ownNameOf } from "./names.js";
import { type Style, table } from "./terminal.js";

function statusOf({ status, protect, revoked }: MappedAccount): string {
  return [status, protect && "protected", revoked && "revoked"].filter(Boolean).join(", ");
}

function stateOf({ lockedOut, revoked }: MappedDevice): string {
  if (revoked) return "revoked";
  return lockedOut ? "locked out" : "";
}

export function renderAccountList(
  accounts: readonly MappedAccount[],
  { width = Number.POSITIVE_INFINITY }: Style,
): string {
  if (accounts.length === 0) return "emmctl manages no account in this enterprise yet.\n";
  const rows = [
    ["NAME", "TYPE", "STATUS", "DEVICES", "USER ID", "IDENTIFIER OR ADDRESS"],
    ...accounts.map((account) => {
      const { name, type, devices, userId, accountIdentifier, email } = account;
      return [
        name,
        type,
        statusOf(account),
        String(devices.length),
        userId ?? "-",
        accountIdentifier ?? email ?? "-",
      ].map(printable);
    }),
  ];
  // A narrow terminal loses the last columns; `show ACCOUNT` has them.
  const fits = (text: string): boolean => text.split("\n").every((line) => line.length <= width);
  let text = table(rows);
  for (let columns = 5; columns >= 4 && !fits(text); columns--) text = table(rows.map((row) => row.slice(0, columns)));
  return `${text}\n${count(accounts.length, "account")}.\n`;
}

export function renderAccount(account: MappedAccount): string {
  const facts = [
    ["name", account.name],
    ["type", account.type],
    ["status", statusOf(account)],
    ["userId", account.userId],
    ["identifier", account.accountIdentifier],
    ["email", account.email],
    ["displayName", account.displayName],
    ["generation", account.type === "google" ? null : String(account.generation)],
    ...account.devices.map((device) => {
      const details = [
        ownNameOf(device.name, device.androidId),
        device.productSet && `product set ${device.productSet}`,
        stateOf(device),
      ].filter(Boolean);
      return ["device", details.length > 0 ? `${device.androidId} (${details.join(", ")})` : device.androidId];
    }),
  ];
  return table(facts.flatMap(([label, value]) => (label && value ? [[label, printable(value)]] : [])));
}

/** A row for each device, and one for an account that has none. */
export function renderMappingCsv(accounts: readonly MappedAccount[]): string {
  const header = [
    "name",
    "type",
    "status",
    "userId",
    "accountIdentifier",
    "email",
    "device",
    "androidId",
    "productSet",
    "deviceState",
  ];
  const rows = accounts.flatMap(({ name, type, status, userId, accountIdentifier, email, devices }) =>
    (devices.length > 0 ? devices : [undefined]).map((device) =>
      [
        name,
        type,
        status,
        userId,
        accountIdentifier,
        email,
        device?.name,
        device?.androidId,
        device?.productSet,
        device && stateOf(device),
      ].map((cell) => asSpreadsheetText(printable(cell ?? ""))),
    ),
  );
  return [header, ...rows].map((cells) => csvLine(cells)).join("");
}
