// The reply of `products.getAppRestrictionsSchema`, as a file that a person gives to the sandbox.
import * as ArrayFormatter from "@effect/schema/ArrayFormatter";
import * as S from "@effect/schema/Schema";
import { parseJson } from "../util/collections.js";
import { EmmctlError } from "../util/errors.js";
import { printable } from "../util/text.js";

const text = S.optional(S.String);
const texts = S.optional(S.Array(S.String));
const TYPES = ["bool", "string", "integer", "choice", "multiselect", "hidden", "bundle", "bundleArray"];
const Type = S.String.pipe(S.filter((type) => TYPES.includes(type) || `must be one of ${TYPES.join(", ")}`));

const DefaultValue = S.Struct({
  type: S.optional(Type),
  valueBool: S.optional(S.Boolean),
  valueInteger: S.optional(S.Int),
  valueString: text,
  valueMultiselect: texts,
});

const Restriction: S.Schema.AnyNoContext = S.Struct({
  key: S.String,
  restrictionType: Type,
  title: text,
  description: text,
  entry: texts,
  entryValue: texts,
  defaultValue: S.optional(DefaultValue),
  nestedRestriction: S.optional(S.Array(S.suspend(() => Restriction).annotations({ identifier: "a restriction" }))),
}).annotations({ identifier: "a restriction" });

const Reply = S.Struct({ kind: text, restrictions: S.Array(Restriction) }).annotations({ identifier: "an object" });

export function parseRestrictions(path: string, content: string): readonly unknown[] {
  const data = parseJson(content);
  if (data === undefined) throw unusable(path, "it is not JSON");
  const result = S.decodeUnknownEither(Reply)(data, { onExcessProperty: "error" });
  if (result._tag === "Right") return result.right.restrictions;
  const [issue] = ArrayFormatter.formatErrorSync(result.left);
  throw unusable(path, `${issue?.path.map(String).join(".") || "its top"}: ${issue?.message}`);
}

function unusable(path: string, fault: string): EmmctlError {
  const example = '{"restrictions": [{"key": "url", "restrictionType": "string"}]}';
  return new EmmctlError(
    "usage",
    `${path} is not a configuration schema: ${printable(fault)}. Use Play's form: ${example}`,
  );
}
