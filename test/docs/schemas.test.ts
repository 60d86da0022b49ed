import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { generateSchemas } from "../../scripts/json-schemas.mjs";
import { ROOT } from "../support/cli.js";
import { CHROME, fleet } from "../support/fleet.js";

function undescribed(schema, path = "") {
  if (typeof schema !== "object" || schema === null) return [];
  const own = Object.entries(schema.properties ?? {}).filter(
    ([key, field]) => !["env", "hidden"].includes(key) && !/\.$/.test(field.description ?? ""),
  );
  return [
    ...own.map(([key]) => `${path}/${key}`),
    ...Object.entries(schema).flatMap(([key, inner]) => undescribed(inner, `${path}/${key}`)),
  ];
}

test.each([...generateSchemas()])(
  "schemas/%s is current (run `npm run schemas`), valid, and describes every field",
  (name, text) => {
    expect(readFileSync(join(ROOT, "schemas", name), "utf8")).toBe(text);
    expect(() => new Ajv({ strictTypes: false }).compile(JSON.parse(text))).not.toThrow();
    if (!name.startsWith("internal/")) expect(undescribed(JSON.parse(text))).toEqual([]);
  },
);

test("plan, apply and drift print what the plan's schema describes", async () => {
  const validate = new Ajv().compile(JSON.parse(generateSchemas().get("plan.schema.json")));
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "base" }, ben: {}, cy: {} } }, { ana: "a1" });
  f.env.KEY = "x";
  f.declare({
    productSets: { s: { apps: { [CHROME]: { config: { k: [{ $env: "KEY" }] } } } } },
    accounts: { ana: { productSet: "s" }, ben: { devices: { d: { androidId: "b1" } } } },
  });
  for (const command of ["plan", "apply --auto-approve", "drift"]) {
    validate(await f.json(command));
    expect(validate.errors).toBeNull();
  }
  expect(validate({ format: 1 })).toBe(false);
});
