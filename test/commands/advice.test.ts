// What a command advises must be something new, and must work.
import { describe, expect, test } from "vitest";
import { cli, scratch } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";
import { CHAT, fleet, SETS } from "../support/fleet.js";
import { moveAddress } from "./identity/support.js";

const OPEN = { productSet: "base" };
const setNeeding = (variable) => ({ apps: { [CHAT]: { config: { key: variable } } } });

test("a refusal advises no flag that was given, nor one that cannot help", async () => {
  const f = await fleet();
  const productSets = {
    ...SETS,
    shop: setNeeding({ $var: "store" }),
    lane: setNeeding({ $var: "lane", as: "integer" }),
    mail: setNeeding({ $var: "account.email" }),
  };
  const accounts = { ana: OPEN, till: { type: "device" }, ben: { devices: { phone: { androidId: "b1" } } } };
  await f.givenApplied({ productSets, accounts }, { till: "d1" });
  const { userId } = await f.json("enroll zoe --create --product-set base");
  const cases = [
    ["enroll till", "add --move. If it is that very device, give its --android-id."],
    ["enroll till --android-id d2", "If that is meant, add --move."],
    ["enroll new --create", "--create needs --product-set NAME."],
    ["enroll --create --product-set base", "--create needs the account's name."],
    ["enroll new --create --product-set shop", "Add --var store=VALUE."],
    ["enroll new --create --product-set lane --var lane=left", "Correct the value of lane."],
    ["enroll new --create --product-set mail", "Declare the account there."],
    [`enroll --user-id ${userId}`, "add its name, --create and --product-set."],
    ["revoke --android-id b1 --undo", "there is nothing to undo."],
    ["revoke ana --undo", '"ana" is not revoked, so there is nothing to undo.'],
  ];
  for (const [line, ending] of cases) {
    expect((await f.expectRefusal(line)).trimEnd().slice(-ending.length), line).toBe(ending);
  }
});

describe("the command that is offered", () => {
  const offeredIn = ({ stdout }) => /^ {2}emmctl (.*)$/m.exec(stdout)[1];

  test.each([
    ["revoke --android-id a1 --only --auto-approve", "ana", " --auto-approve", "Let 1 device"],
    ["revoke chen --auto-approve", "chen", " --auto-approve", "Let 1 device"],
    ["revoke ana --auto-approve", "ana", "", "is now let back in"],
    ["forget ana", "ana", "", "Imported 1 account."],
  ])("by `%s` undoes it, in the same manifest", async (line, name, more, outcome) => {
    const f = await fleet();
    f.act({ do: "addUser", email: "chen@example.com" });
    const chen = { ...OPEN, type: "google", email: "chen@example.com" };
    await f.givenApplied({ accounts: { ana: OPEN, chen } }, { [name]: "a1" });
    const offered = offeredIn(await f.run(line)).replace(" ID ", " a1 ");
    const { code, stdout, stderr } = await cli(offered + more, { env: f.env });
    expect([code, stdout + stderr]).toEqual([EXIT.success, expect.stringContaining(outcome)]);
  });

  test("stays in the sandbox, and quotes what a shell would split", async () => {
    const folder = `${scratch()}/my fleet`;
    expect(offeredIn(await cli(["init", folder, "--enterprise", "LC1"]))).toBe(`plan --sandbox -f '${folder}'`);
  });
});

test.each([
  ["roster pull", true],
  ["roster pull --relink", false],
])("where each login has passed on, `%s` advises --relink: %s", async (line, isAdvised) => {
  const f = await fleet();
  const hire = (email, orgUnit) => {
    f.act({ do: "addUser", email });
    f.act({ do: "editUser", user: email, orgUnit });
  };
  const emails = ["ann@example.com", "bob@example.com"];
  for (const email of emails) hire(email, "/north");
  hire("cy@example.com", "/south");
  const rosterOf = (unit) => ({ file: `${unit}.csv`, google: { query: `orgUnitPath=/${unit}` } });
  f.declare({ rosters: ["north", "south"].map(rosterOf) });
  await f.expectSuccess("roster pull");
  await f.expectSuccess("apply --auto-approve");
  for (const email of emails) {
    const [login] = email.split("@");
    f.act({ do: "editUser", user: email, orgUnit: "/south" });
    moveAddress(f, login, `old-${login}`);
    hire(email, "/north");
  }
  const { stdout } = await f.run(line);
  expect(stdout).toContain("2 with a login that someone else had");
  expect(stdout.includes("--relink")).toBe(isAdvised);
});

test("import says how to see hidden values, going by the flags that it was given", async () => {
  const f = await fleet();
  f.declare({ accounts: {} });
  const userId = f.addUser("old");
  f.act({ do: "enroll", user: userId, androidId: "a1" });
  const managedConfiguration = { managedProperty: [{ key: "token", valueString: "t" }] };
  const productPolicy = [{ productId: `app:${CHAT}`, managedConfiguration }];
  f.setPolicy("a1", { productAvailabilityPolicy: "whitelist", productPolicy });
  for (const [flags, advice] of [
    ["", "with --reveal, before"],
    [" --reveal --secret token", "without --secret, before"],
    [` --out ${f.path("new.yaml")}`, `with --reveal and without --out, while ${f.path("new.yaml")} is outside`],
  ]) {
    expect((await f.run(`import old --user-id ${userId}${flags}`)).stderr).toContain(`import again ${advice}`);
  }
});

test("a command that an error advises keeps the manifest", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: OPEN } }, { ana: "a1" });
  await f.expectSuccess("revoke --android-id a1 --only --auto-approve");
  expect(await f.expectRefusal("enroll ana --android-id a1")).toContain(`--only --undo -f ${f.file}\``);
});

test("a roster that is not pulled is not told to relink", async () => {
  const f = await fleet();
  f.path("staff.csv", "name,sourceId\nann,one\n");
  await f.givenApplied({ rosters: [{ file: "staff.csv", columns: { sourceId: "sourceId" } }] });
  f.path("staff.csv", "name,sourceId\nann,two\n");
  const [{ message }] = (await f.expectBlocked("plan")).blockers;
  expect(message).toContain('If it is the stored "ann": give "ann" in staff.csv formerSourceId: one');
});
