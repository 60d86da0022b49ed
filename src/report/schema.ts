import * as S from "@effect/schema/Schema";
import { SecretSchema } from "../model/policy.js";
import { CHANGE_ACTIONS, CHANGE_CAUSES, CHANGE_KINDS, CHANGE_STATUSES, type Report } from "../model/report.js";
import { EnterpriseId, Texts } from "../model/schemas.js";

const required = <A>(schema: S.Schema<A>, description: string) =>
  S.propertySignature(schema).annotations({ description });
const optional = <A>(schema: S.Schema<A>, description: string) => S.optional(schema).annotations({ description });

const Shown = S.Union(
  S.Literal(null),
  S.Boolean,
  S.Number,
  S.String,
  SecretSchema,
  S.Struct({ hidden: S.Literal(true) }),
);
const Value = S.Union(Shown, S.Array(Shown));

const Notice = S.Struct({
  code: required(S.String, "Stable, for programs."),
  message: required(S.String, "For people; it may be reworded."),
});

const Change = S.Struct({
  kind: required(S.Literal(...CHANGE_KINDS), "What changes."),
  action: required(S.Literal(...CHANGE_ACTIONS), "How. A record changes the store alone."),
  account: required(S.String, "The account's name."),
  androidId: optional(S.String, "The device, in Play's spelling."),
  cause: required(
    S.Literal(...CHANGE_CAUSES),
    "The files changed, Google changed, or a device is seen for the first time.",
  ),
  fields: required(
    S.Array(
      S.Struct({
        path: required(Texts, "The field, from the outside in."),
        op: required(S.Literal("add", "change", "remove"), "What happens to it."),
        before: optional(Value, "The old value, or { hidden: true } if it may be a secret."),
        after: optional(Value, "The new value, or { env: NAME } for a secret."),
      }),
    ),
    "The fields that differ.",
  ),
  device: optional(S.String, "The device's name in the manifest."),
  productSet: optional(S.String, "The device's product set."),
  userId: optional(S.String, "The id of the account that a removal ends."),
  accountIdentifier: optional(S.String, "The identifier of the account that a removal ends."),
  removal: optional(S.Literal(true), "Set on the changes that the guards count."),
  devices: optional(Texts, "The devices that a removal cuts off."),
  losesApps: optional(Texts, "The packages that the device loses; * stands for the rest of the public store."),
  note: optional(S.String, "An explanation for people."),
  status: optional(S.Literal(...CHANGE_STATUSES), "The outcome, after an apply."),
  error: optional(S.String, "Why it failed."),
});

export const ReportSchema: S.Schema<Report> = S.Struct({
  format: required(S.Literal(1), "The version of this form. Keys may be added within one."),
  enterprise: required(EnterpriseId, "The enterprise's id."),
  changes: required(S.Array(Change), "Sorted by account."),
  waiting: required(
    S.Array(
      S.Struct({
        account: required(S.String, "The account's name."),
        androidId: optional(S.String, "Absent when the google account itself is awaited."),
      }),
    ),
    "What is declared but does not exist yet, and cannot be made by an apply.",
  ),
  blockers: required(S.Array(Notice), "Why the plan cannot be applied."),
  warnings: required(S.Array(Notice), "What a reviewer should know."),
  stopped: optional(Notice, "Why an apply stopped early."),
}).annotations({ title: "emmctl plan", description: "The JSON that plan, drift and apply print." });
