import { execFile } from "node:child_process";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { EXECUTABLE, ROOT, scratch } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";
import { CHROME, fleet } from "../support/fleet.js";

const example = (path) => parse(readFileSync(join(ROOT, "examples", path), "utf8"));
const gitlab = example("gitlab/gitlab-ci.yml");
const steps = example("github/drift.yml").jobs.drift.steps.filter(({ run }) =>
  /emmctl (drift|status)|gh issue/.test(run),
);

const JOB = "https://forge.example/jobs/1";

// The forge's own tools are played by scripts that log their arguments, and find no open issue.
const TOOLS = {
  npx: `#!/bin/sh\nshift\nexec "${process.execPath}" "${EXECUTABLE}" "$@"\n`,
  gh: '#!/bin/sh\necho "gh $*" >> forge.log\n',
  curl: '#!/bin/sh\necho "curl $*" >> forge.log\n',
  jq: "#!/bin/sh\ncat > /dev/null\n",
};

test("the nightly status does not wait for drift to succeed", () => {
  expect(steps.slice(1).map((step) => step.if.includes("!cancelled()"))).toEqual([true, true]);
  expect(Object.keys(gitlab.status)).toEqual(["extends", "artifacts", "script"]);
});

test.each([
  ["GitHub", steps.map(({ run }) => run)],
  ["GitLab", [...gitlab.drift.script, ...gitlab.status.script]],
])("on %s, drift and failing devices each open an issue", async (_, scripts) => {
  const f = await fleet();
  const productSets = { till: { reports: true, apps: { [CHROME]: {} } } };
  await f.givenApplied({ productSets, accounts: { ana: { productSet: "till" }, ben: {} } }, { ana: "a1" });
  const tools = scratch(TOOLS);
  for (const name of Object.keys(TOOLS)) chmodSync(join(tools, name), 0o755);
  const env = {
    ...f.env,
    PATH: `${tools}:${process.env.PATH}`,
    MANIFEST: f.file,
    RUNNER_TEMP: tools,
    PAGE_URL: JOB,
    CI_JOB_URL: JOB,
  };
  const night = async () => {
    for (const script of scripts) {
      const code = await new Promise((done) =>
        execFile("bash", ["-e", "-c", script], { cwd: f.folder, env }, (error) => done(error?.code ?? 0)),
      );
      expect(code).toBe(EXIT.success);
    }
    return existsSync(f.path("forge.log")) ? readFileSync(f.path("forge.log"), "utf8") : "";
  };
  expect(await night()).toBe("");

  await f.tamper("ana", { do: "report", package: CHROME, severity: "error", message: "Timeout" });
  await f.tamper("ben", { do: "deleteAccount" });
  expect(await night()).toMatch(/Drift in .*drift\.md.*Failing devices in .*status\.md/s);
  expect(readFileSync(f.path("status.md"), "utf8")).toContain('"Timeout"');
  for (const name of ["drift", "status"]) {
    expect(readFileSync(f.path(`${name}.md`), "utf8")).toContain(`with every device](${JOB}`);
    expect(readFileSync(f.path(`${name}.html`), "utf8")).toContain(`<title>emmctl ${name}`);
  }
});
