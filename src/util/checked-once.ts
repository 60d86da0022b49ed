import * as S from "@effect/schema/Schema";
import { cached, once } from "./collections.js";

/** For an object that stands in thousands of places. Decoding would check it in each, and make a copy for each. */
export function checkedOnce<Value extends object>(schema: S.Schema<Value>): S.Schema<Value> {
  const guard = once(() => S.is(schema));
  const verdicts = new WeakMap<object, boolean>();
  return S.declare(
    (data): data is Value => typeof data === "object" && data !== null && cached(verdicts, data, () => guard()(data)),
  );
}
