// Stores in which release 0.1.0 left it open who holds an account, or did not note a revocation.
// As in stages.ts, today's command line must not run here.
import { addressOf, declare, OPEN, person, signIn } from "../commands/identity/support.js";
import { released } from "./commands.js";
import { RELEASES } from "./releases.js";
import { emptyFleet, lazily, snapshotOf } from "./snapshots.js";
import { EXPORT } from "./stages.js";

export const FIRST_RELEASE = RELEASES.find(({ version }) => version === "0.1.0");

async function start() {
  const f = await emptyFleet("postgres");
  const old = released(FIRST_RELEASE, f);
  const apply = (accounts, more) => {
    declare(f, accounts, more);
    return old.expectSuccess("apply --auto-approve");
  };
  const currentIds = async () => {
    const active = (await old.expectJson("show")).accounts.filter(({ status }) => status === "active");
    return Object.fromEntries(active.map(({ name, userId }) => [name, userId]));
  };
  const renew = async (user) => {
    f.act({ do: "refuseTokens", user });
    return (await old.expectJson(`enroll --renew --user-id ${user}`)).userId;
  };
  const finish = async (more = {}) => {
    await old.expectSuccess(`state export --out ${EXPORT}`);
    return { ...more, ids: await currentIds(), snapshot: snapshotOf(f) };
  };
  return { f, old, apply, currentIds, renew, finish };
}

const BEFORE_REVOKING = {
  cut: OPEN,
  "let-in": OPEN,
  "cut-twice": OPEN,
  "old-name": OPEN,
  replaced: OPEN,
  released: person("released", OPEN),
  undone: person("undone", OPEN),
};
export const PHONES = Object.fromEntries(Object.keys(BEFORE_REVOKING).map((name, index) => [name, `a${index + 1}`]));

export const AFTER_REVOKING = {
  cut: OPEN,
  "let-in": OPEN,
  "cut-twice": OPEN,
  "new-name": { ...OPEN, renamedFrom: "old-name" },
  replaced: { ...OPEN, generation: 2 },
};

const LENIENT = { guards: { maxRemovalPercent: 100 } };

/** Every account was revoked. Its name says what happened next. */
export const revocations = lazily(async () => {
  const { f, old, apply, currentIds, finish } = await start();
  for (const login of ["released", "undone"]) f.act({ do: "addUser", email: addressOf(login) });
  await apply(BEFORE_REVOKING);
  const ids = await currentIds();
  for (const [name, androidId] of Object.entries(PHONES)) signIn(f, ids[name], androidId);
  await apply(BEFORE_REVOKING);
  for (const name of Object.keys(PHONES)) await old.expectSuccess(`revoke ${name} --auto-approve`);
  for (const name of ["let-in", "cut-twice"]) await old.expectSuccess(`enroll ${name}`);
  await old.expectSuccess("revoke cut-twice --auto-approve");
  await old.expectSuccess("revoke undone --undo --auto-approve");
  await apply(AFTER_REVOKING, LENIENT);
  return finish();
});

export const RENEWED = {
  once: OPEN,
  twice: OPEN,
  "caught-up": { ...OPEN, generation: 2 },
  "passed-on": { ...OPEN, generation: 3 },
};

/** Each account was renewed, which took a generation. The first accounts of `once` and `passed-on` keep a phone. */
export const renewals = lazily(async () => {
  const { f, apply, currentIds, renew, finish } = await start();
  const first = Object.fromEntries(Object.keys(RENEWED).map((name) => [name, OPEN]));
  await apply(first);
  const retired = await currentIds();
  signIn(f, retired.once, "a1");
  signIn(f, retired["passed-on"], "b1");
  await apply(first);
  await renew(await renew(retired.twice));
  for (const name of ["once", "caught-up", "passed-on"]) await renew(retired[name]);
  await apply(RENEWED, LENIENT);
  return finish({ retired });
});

const NAMESAKES = { anne: { ...OPEN, generation: 2, renamedFrom: "ann" }, ann: OPEN };

/** The newcomer `ann` has the identifier of Anne's first account, so the release gave the two one lineage. */
export const namesakes = lazily(async () => {
  const { f, old, apply, currentIds, finish } = await start();
  for (const accounts of [{ ann: OPEN }, { ann: { ...OPEN, generation: 2 } }, { anne: NAMESAKES.anne }, NAMESAKES]) {
    await apply(accounts);
  }
  const ids = await currentIds();
  signIn(f, ids.ann, "a1");
  signIn(f, ids.anne, "b1");
  await old.expectSuccess("apply --auto-approve");
  return finish();
});

export const STAFF = "staff.csv";
export const [ANN, BOB] = ["ann", "bob"].map(addressOf);

/** A pulled roster, in which Ann's account was renewed. */
export const pulled = lazily(async () => {
  const { f, old, apply, currentIds, renew, finish } = await start();
  const rosters = [{ file: STAFF, defaults: OPEN, google: {} }];
  for (const email of [ANN, BOB]) f.act({ do: "addUser", email });
  declare(f, {}, { rosters });
  await old.expectSuccess("roster pull");
  await apply({}, { rosters });
  await renew((await currentIds())[ANN]);
  await apply({}, { rosters });
  return finish();
});
