import * as S from "@effect/schema/Schema";
import { SecretSchema } from "../model/policy.js";
import {
  CHANGE_ACTIONS,
  CHANGE_CAUSES,
  CHANGE_KINDS,
  CHANGE_STATUSES,
  type FieldChange,
  GATE_RESULTS,
  type Report,
} from "../model/report.js";
import { EnterpriseId, Texts, ValuesSchema } from "../model/schemas.js";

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

export const Field: S.Schema<FieldChange> = S.Struct({
  path: required(Texts, "The field, from the outside in."),
  op: required(S.Literal("add", "change", "remove"), "What happens to it."),
  before: optional(Value, "The old value, or { hidden: true } if it may be a secret."),
  after: optional(Value, "The new value, or { env: NAME } for a secret."),
  described: optional(
    S.Array(S.Literal("before", "after")),
    "Which of the two is no value, but a text that says where one comes from: a variable, a template or a file.",
  ),
  variables: optional(Texts, "The variables that are filled in here or, where values are shown, those that changed."),
});

const LayerBehind = S.Struct({
  productSet: required(S.String, "The layer's product set."),
  assignment: optional(S.String, "The assignment that gives it, unless it is the device's own."),
  move: optional(S.Literal("joins", "leaves"), "Set if the device gains or loses this layer."),
});

const ABOUT_LAYERS = "The layers, the lowest first: the device's own product sets, and then those of assignments.";

type FieldsSchema = S.Schema<readonly FieldChange[]>;

const onEnrolmentOf = (Fields: FieldsSchema) =>
  S.Struct({
    productSets: required(Texts, ABOUT_LAYERS),
    devices: required(
      S.Array(
        S.Struct({
          account: required(S.String, "The account's name."),
          androidId: optional(S.String, "Absent for any device of an open account."),
          device: optional(S.String, "The device's name in the manifest."),
          values: optional(ValuesSchema, "The values that are new to it, by variable."),
        }),
      ),
      "Who will get it.",
    ),
    fields: required(Fields, "Empty where the policy was applied before, or one of the changes shows it."),
  });

const GateVerdict = S.Struct({
  assignment: required(S.String, "The assignment that the run widens."),
  result: required(S.Literal(...GATE_RESULTS), "Any but passed is also a blocker."),
  devices: required(S.Number, "The devices that have the assignment already."),
  reported: required(S.Number, "Those that have sent a report since their last policy change."),
  failing: required(S.Number, "Those whose report holds an error since then."),
  reporting: required(S.Number, "Those that have sent one, and have had the policy for the gate's soak."),
  joining: required(S.Number, "The devices that the run brings in."),
  message: required(S.String, "For people; it may be reworded."),
});

const changeOf = (Fields: FieldsSchema) =>
  S.Struct({
    kind: required(S.Literal(...CHANGE_KINDS), "What changes."),
    action: required(S.Literal(...CHANGE_ACTIONS), "How. A record changes the store alone."),
    account: required(S.String, "The account's name."),
    androidId: optional(S.String, "The device, in Play's spelling."),
    cause: required(
      S.Literal(...CHANGE_CAUSES),
      "The files changed, Google changed, or a device is seen for the first time.",
    ),
    fields: required(Fields, "The fields that differ."),
    device: optional(S.String, "The device's name in the manifest."),
    productSet: optional(S.String, "The device's own product sets, with + between them."),
    productSets: optional(Texts, ABOUT_LAYERS),
    behind: optional(S.Array(LayerBehind), "Where the device has or had several layers, those that bring this change."),
    userId: optional(S.String, "The id of the account that a removal ends."),
    accountIdentifier: optional(S.String, "The identifier of the account that a removal ends."),
    removal: optional(S.Literal(true), "Set on the changes that the guards count."),
    revoked: optional(S.Literal(true), "Set on the lock-out of a device that was revoked."),
    devices: optional(Texts, "The devices that a removal cuts off."),
    losesApps: optional(Texts, "The packages that the device loses; * stands for the rest of the public store."),
    note: optional(S.String, "An explanation for people."),
    status: optional(S.Literal(...CHANGE_STATUSES), "The outcome, after an apply."),
    error: optional(S.String, "Why it failed."),
  });

export const reportSchemaOf = (Fields: FieldsSchema): S.Schema<Report> =>
  S.Struct({
    format: required(S.Literal(1), "The version of this form. Keys may be added within one."),
    enterprise: required(EnterpriseId, "The enterprise's id."),
    changes: required(S.Array(changeOf(Fields)), "Sorted by account."),
    waiting: required(
      S.Array(
        S.Struct({
          account: required(S.String, "The account's name."),
          androidId: optional(S.String, "Absent when the google account itself is awaited."),
          unread: optional(S.Literal(true), "Google was not asked, so it may be there by now."),
        }),
      ),
      "What is declared but does not exist yet, and cannot be made by an apply.",
    ),
    blockers: required(S.Array(Notice), "Why the plan cannot be applied."),
    warnings: required(S.Array(Notice), "What a reviewer should know."),
    onEnrolment: optional(
      S.Array(onEnrolmentOf(Fields)),
      "Edits that reach devices only once they have enrolled. They are no change.",
    ),
    gates: optional(S.Array(GateVerdict), "How each widening of a gated assignment was judged."),
    unread: optional(
      S.Struct({
        accounts: required(S.Number, "Those that --refresh did not read. They are taken to be as last applied."),
        untargeted: required(S.Number, "Those that --target left out."),
      }),
      "The accounts that the report cannot speak for. Absent if there are none.",
    ),
    stopped: optional(Notice, "Why an apply stopped early."),
  }).annotations({ title: "emmctl plan", description: "The JSON that plan, drift and apply print." });

export const ReportSchema = reportSchemaOf(S.Array(Field));
