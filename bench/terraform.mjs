// Measures Terraform for comparison, with one terraform_data resource holding the settings of each account.
import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { measure } from "./measure.mjs";

const env = { PATH: process.env.PATH, HOME: process.env.HOME, CHECKPOINT_DISABLE: "1" };

/** Undefined if Terraform is not installed. */
export const terraformVersion = spawnSync("terraform", ["version"], { env, encoding: "utf8" }).stdout?.split("\n")[0];

async function initWorkspace(scratch, accounts) {
  const cwd = mkdtempSync(join(scratch, "terraform-"));
  const inputs = Object.fromEntries(accounts.map(({ name, androidId }) => [name, { productSet: "base", androidId }]));
  // A block for each. One block with for_each is far slower at this size, which would flatter emmctl.
  const block = ([name, input]) => `resource "terraform_data" "${name}" {\n  input = ${JSON.stringify(input)}\n}\n`;
  writeFileSync(join(cwd, "main.tf"), Object.entries(inputs).map(block).join(""));
  await measure("terraform", ["init"], { cwd, env });
  return { cwd, inputs };
}

export async function measureTerraformApply(scratch, accounts) {
  const { cwd } = await initWorkspace(scratch, accounts);
  return measure("terraform", ["apply", "-auto-approve", "-no-color"], {
    cwd,
    env,
    expect: new RegExp(`${accounts.length} added`),
  });
}

/** Returns a function that measures an empty plan. It writes the state itself, since an apply would take too long. */
export async function prepareTerraformPlan(scratch, accounts) {
  const { cwd, inputs } = await initWorkspace(scratch, accounts);
  const resources = Object.entries(inputs).map(([name, value]) => {
    const typed = { value, type: ["object", { androidId: "string", productSet: "string" }] };
    const attributes = { id: randomUUID(), input: typed, output: typed, triggers_replace: null };
    const instances = [{ schema_version: 0, attributes, sensitive_attributes: [] }];
    return {
      mode: "managed",
      type: "terraform_data",
      name,
      provider: 'provider["terraform.io/builtin/terraform"]',
      instances,
    };
  });
  writeFileSync(
    join(cwd, "terraform.tfstate"),
    JSON.stringify({
      version: 4,
      terraform_version: "1.4.0",
      serial: 1,
      lineage: randomUUID(),
      outputs: {},
      resources,
    }),
  );
  return () => measure("terraform", ["plan", "-refresh=false", "-no-color"], { cwd, env, expect: /No changes/ });
}
