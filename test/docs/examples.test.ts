import { execFile, execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { EXECUTABLE, ROOT, scratch } from "../support/cli.js";
import { newDatabase } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet, manyAccounts } from "../support/fleet.js";

const example = (path) => join(ROOT, "examples", path);

test.each([
  ["retail", 20],
  ["kiosks", 2],
  ["google-verify", 1],
  ["ldap-manage", 0],
])("examples/%s applies, takes its %i devices, and has no drift", async (name, devices) => {
  const f = await fleet({ database: await newDatabase() });
  f.file = example(name);
  f.env.KIOSK_API_KEY = "key";
  for (const email of ["sales@example.com", "finance@example.com"]) f.act({ do: "addUser", email });
  expect((await f.json("validate")).warnings).toEqual([]);
  await f.applyAndExpectEmptyPlan();
  // The nightly check for unapplied changes must not take a waiting device for one.
  expect(await f.plan("--refresh changed")).toEqual([]);
  expect((await f.json("sandbox enroll --waiting")).enrolled).toHaveLength(devices);
  await f.applyAndExpectEmptyPlan();
  expect(await f.expectNoDrift()).toMatchObject({ waiting: [], warnings: [] });
  expect(await f.plan("--refresh changed")).toEqual([]);
});

test("the nightly check counts a Google user as unapplied only once they exist", async () => {
  const f = await fleet({ database: await newDatabase() });
  f.file = example("google-verify");
  await f.applyAndExpectEmptyPlan();
  expect(await f.plan("--refresh changed")).toEqual([]);
  f.act({ do: "addUser", email: "sales@example.com" });
  expect(await f.plan("--refresh changed")).toHaveLength(1);
});

const workflow = (name) => Object.values(parse(readFileSync(example(`github/${name}.yml`), "utf8")).jobs)[0];
const gitlab = parse(readFileSync(example("gitlab/gitlab-ci.yml"), "utf8"));
const PIPELINES = {
  GitHub: (job) => workflow(job).steps.flatMap((step) => step.run ?? []),
  GitLab: (job) => [
    ...(gitlab[job].before_script ?? []),
    ...gitlab[job].script,
    ...(job === "drift" ? gitlab.unapplied.script : []),
  ],
};

test("the pipelines attach each page that they write", () => {
  const pagesIn = (scripts) => [...scripts.join("\n").matchAll(/--html (\S+)/g)].map((match) => match[1]);
  for (const job of ["plan", "drift"]) {
    const upload = workflow(job).steps.find(({ uses }) => uses?.startsWith("actions/upload-artifact"));
    expect(upload.with.path.trim().split("\n")).toEqual(pagesIn(PIPELINES.GitHub(job)));
    expect(JSON.stringify(workflow(job))).toContain(`steps.${upload.id}.outputs.artifact-url`);
  }
  for (const job of ["plan", "drift", "status"])
    expect(gitlab[job].artifacts.paths).toEqual(pagesIn(gitlab[job].script));
});

// The forge's own tools are played by scripts that log their arguments, and answer with $EXISTING.
const TOOLS = {
  npx: `#!/bin/sh\nshift\nexec "${process.execPath}" "${EXECUTABLE}" "$@"\n`,
  npm: "#!/bin/sh\ngit rev-parse HEAD > installed.log\n",
  gh: '#!/bin/sh\necho "gh $*" >> forge.log\ncase "$*" in *--jq*) echo "$EXISTING";; esac\n',
  curl: '#!/bin/sh\necho "curl $*" >> forge.log\n',
  jq: '#!/bin/sh\ncat > /dev/null\necho "$EXISTING"\n',
};

const git = (folder, ...args) =>
  execFileSync("git", ["-C", folder, "-c", "user.name=t", "-c", "user.email=t@example.com", ...args], {
    stdio: "pipe",
    encoding: "utf8",
  }).trim();

function exitCodeOf(script, options) {
  return new Promise((done) => execFile("bash", ["-e", "-c", script], options, (error) => done(error?.code ?? 0)));
}

/** A clone of a repository that holds the retail example, and a way to run a pipeline's jobs in it. */
async function pipeline(scriptsOf) {
  const f = await fleet({ database: await newDatabase() });
  const [tools, origin, checkout] = [scratch(TOOLS), scratch(), scratch()];
  for (const name of Object.keys(TOOLS)) chmodSync(join(tools, name), 0o755);
  cpSync(example("retail"), join(origin, "enterprises/retail"), { recursive: true });
  git(origin, "init", "-b", "main");
  git(origin, "add", ".");
  git(origin, "commit", "-m", "first");
  git(checkout, "clone", "--depth", "1", `file://${origin}`, ".");
  const first = git(checkout, "rev-parse", "HEAD");
  /** Pushes a commit for which no job starts, and returns its id. */
  const push = (name, content) => {
    writeFileSync(join(origin, "enterprises/retail", name), content);
    git(origin, "add", ".");
    git(origin, "commit", "-m", name);
    return git(origin, "rev-parse", "HEAD");
  };
  const read = (name) => (existsSync(join(checkout, name)) ? readFileSync(join(checkout, name), "utf8") : "");
  /** Runs a job as the forge would for `commit`. */
  const job = async (name, { commit = first, ...more } = {}) => {
    git(checkout, "fetch", "--depth", "1", `file://${origin}`, commit);
    git(checkout, "checkout", "--detach", commit);
    rmSync(join(checkout, "forge.log"), { force: true });
    const env = {
      ...f.env,
      ...more,
      PATH: `${tools}:${process.env.PATH}`,
      CI: "true",
      MANIFEST: "enterprises/retail",
      RUNNER_TEMP: tools,
      CI_DEFAULT_BRANCH: "main",
      CI_COMMIT_SHA: commit,
      GITHUB_SHA: commit,
      PAGE_URL: "https://forge.example/jobs/1",
      CI_JOB_URL: "https://forge.example/jobs/1",
    };
    const exitCodes = [];
    for (const script of scriptsOf(name)) {
      exitCodes.push(await exitCodeOf(script, { cwd: checkout, env }));
      // The other jobs' later steps run even after a failure.
      if (name === "apply" && exitCodes.at(-1) !== EXIT.success) break;
    }
    return Math.max(...exitCodes);
  };
  return { f, origin, checkout, read, push, job };
}

describe.each(Object.entries(PIPELINES))("the %s pipelines", (_, scriptsOf) => {
  async function appliedPipeline() {
    const made = await pipeline(scriptsOf);
    made.f.file = join(made.checkout, "enterprises/retail");
    await made.f.applyAndExpectEmptyPlan();
    return made;
  }

  const deleteOneAccount = (f) => f.act({ do: "deleteAccount", enterprise: "LC01example", user: f.users()[0].id });

  test("comment a plan", async () => {
    const { read, job } = await pipeline(scriptsOf);
    expect(await job("plan")).toBe(EXIT.success);
    expect(read("comment.md")).toMatch(/20 to create.*with every device\]\(https:\/\/forge.example/s);
    expect(read("plan.html")).toContain("20 to create");
    expect(read("forge.log")).toMatch(/body=?@comment.md/);
  });

  const NEWCOMER = "accounts: { newcomer: {} }";

  test("apply the newest commit, from the job of an older one too", async () => {
    const { f, read, push, job } = await pipeline(scriptsOf);
    const newest = push("more.yaml", NEWCOMER);
    expect(await job("apply")).toBe(EXIT.success);
    expect(f.users()).toHaveLength(21);
    expect(read("installed.log").trim()).toBe(newest);
  });

  test("fail when they cannot learn the newest commit", async () => {
    const { f, checkout, job } = await pipeline(scriptsOf);
    git(checkout, "remote", "set-url", "origin", scratch());
    expect(await job("apply")).not.toBe(EXIT.success);
    expect(f.users()).toHaveLength(0);
  });

  test("do not carry an allowance over to a newer commit", async () => {
    const { f, origin, push, job } = await pipeline(scriptsOf);
    push("more.yaml", stringify({ accounts: manyAccounts(30) }));
    f.file = join(origin, "enterprises/retail");
    await f.applyAndExpectEmptyPlan();
    const commit = push("more.yaml", "accounts: {}");
    expect(await job("apply", { ALLOW_REMOVALS: "30" })).toBe(EXIT.blocked);
    expect(f.users()).toHaveLength(50);
    expect(await job("apply", { ALLOW_REMOVALS: "30", commit })).toBe(EXIT.success);
    expect(f.users()).toHaveLength(20);
  });

  test("fail at night until a commit that no job applied is applied", async () => {
    const { push, job } = await appliedPipeline();
    const commit = push("more.yaml", NEWCOMER);
    expect(await job("drift", { commit })).toBe(EXIT.failure);
    expect(await job("apply", { commit })).toBe(EXIT.success);
    expect(await job("drift", { commit })).toBe(EXIT.success);
  });

  test("report drift only when they have found some", async () => {
    const { f, read, job } = await appliedPipeline();
    expect(await job("drift")).toBe(EXIT.success);
    expect(read("forge.log")).toBe("");

    deleteOneAccount(f);
    expect(await job("drift")).toBe(EXIT.success);
    expect(read("drift.md")).toContain("Drift: 1");
    expect(read("forge.log")).toContain("Drift in enterprises/retail");

    expect(await job("drift", { EMMCTL_ACCESS_TOKEN: "invalid" })).toBe(EXIT.failure);
    expect(read("forge.log")).toBe("");
  });

  test("put a blocked plan in the existing comment, and do not apply it", async () => {
    const { f, checkout, read, job } = await appliedPipeline();
    deleteOneAccount(f);
    const roster = join(checkout, "enterprises/retail/fleet.csv");
    writeFileSync(roster, readFileSync(roster, "utf8").replace(/^till-010[2-8].*\n/gm, ""));
    expect(await job("plan", { EXISTING: "77" })).toBe(EXIT.blocked);
    expect(read("comment.md")).toContain("Blocked");
    expect(read("plan.html")).toContain("<h2>Blocked</h2>");
    expect(read("forge.log")).toMatch(/(PATCH|PUT).*\/77/);
    expect(await job("apply")).toBe(EXIT.blocked);
    expect(f.users()).toHaveLength(19);
  });
});
