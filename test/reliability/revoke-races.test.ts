// `revoke` runs to its end at every instant of an enrolment or an apply, and they at every instant of it.

import { expect, onTestFinished, test } from "vitest";
import { loadManifest, openEnterprise } from "../../src/index.js";
import { fleet, SETS } from "../support/fleet.js";
import { Interleaving } from "../support/interleaving.js";

const ONLY = { androidId: "a1", only: true };
const WHOLE = { account: "ana" };
const SWITCHES = { updateBeforeEnrolment: "accepted", devicesAfterRevoke: "unlisted" };

async function open(f) {
  const enterprise = openEnterprise(await loadManifest(f.file), { env: f.env, rate: 100_000 });
  onTestFinished(enterprise.close);
  return enterprise;
}

/** Each instant gets a fleet of its own. The manifest has an edit, so that there is a policy to write. */
async function* atEveryInstant({ given = async () => {}, ana = {}, isEnrolled = true }, held, between) {
  const interleaving = new Interleaving();
  for (let instant = 0; ; instant++) {
    const f = await fleet({ switches: SWITCHES });
    const declare = (productSet) => f.declare({ productSets: SETS, accounts: { ana: { ...ana, productSet } } });
    if (ana.email) f.act({ do: "addUser", email: ana.email });
    declare("lean");
    await f.expectSuccess("apply --auto-approve");
    if (isEnrolled) await f.enroll(ana.email ?? "ana", "a1");
    await given(f);
    declare("base");
    const enterprise = await open(f);
    const outcome = await interleaving.at(
      instant,
      () => held(enterprise, f),
      () => between(enterprise, f),
    );
    if (outcome) yield { f, enterprise, instant, ...outcome };
    await enterprise.close();
    if (!outcome) return expect(instant).toBeGreaterThan(3);
  }
}

const applied = (f) => f.expectSuccess("apply --auto-approve");
const CLOSED = { devices: { phone: { androidId: "a1" } } };
const ENROLMENTS = [
  { name: "a renewal", given: applied, request: { androidId: "a1", renew: true } },
  {
    name: "a renewal that makes a new account",
    given: (f) => applied(f).then(() => f.tamper("ana", { do: "refuseTokens" })),
    request: { androidId: "a1", renew: true },
  },
  { name: "a first enrolment", ana: CLOSED, isEnrolled: false, request: { account: "ana", androidId: "a1" } },
  {
    name: "an enrolment that lifts an earlier revocation",
    ana: CLOSED,
    given: (f) => applied(f).then(() => f.expectSuccess("revoke ana --auto-approve")),
    request: { account: "ana", androidId: "a1" },
  },
];
const WITHOUT_ID = [
  { name: "a renewal without an id", given: applied, request: { account: "ana", renew: true }, options: WHOLE },
  {
    ...ENROLMENTS[3],
    name: "an enrolment that lifts the whole revocation",
    request: { account: "ana" },
    options: WHOLE,
  },
];
const RACES = [...ENROLMENTS.flatMap((each) => [ONLY, WHOLE].map((options) => ({ ...each, options }))), ...WITHOUT_ID];

async function expectStillRevoked({ f, enterprise, instant }, options) {
  const renewal = enterprise.enroll({ account: "ana", androidId: "a1", renew: true });
  await expect(renewal, `instant ${instant}`).rejects.toMatchObject({ code: "revoked" });
  if (options.only) expect(f.apps("a1"), `instant ${instant}`).toEqual([]);
  else
    expect(
      [...f.world.devices.entries()].flatMap(([, devices]) => devices),
      `instant ${instant}`,
    ).toEqual([]);
}

test.each(RACES)("revoke $options, at every instant of $name", async ({ request, options, ...setting }) => {
  const races = atEveryInstant(
    setting,
    (enterprise) => enterprise.enroll(request),
    (enterprise) => enterprise.revoke(options),
  );
  for await (const race of races) {
    const { instant, held, between, isLastInstant } = race;
    expect(between.error).toBeUndefined();
    // After its last look at the store, the enrolment is over.
    if (!isLastInstant) expect(held.error?.code, `instant ${instant}`).toBe("revoked");
    await expectStillRevoked(race, options);
  }
});

test.each(RACES.filter(({ request, options }) => request.renew || options.only))(
  "$name and its sign-in, at every instant of revoke $options",
  async ({ request, options, ...setting }) => {
    const signIn = async (enterprise, f) =>
      f.act({ do: "enroll", user: (await enterprise.enroll(request)).userId, androidId: "a1" });
    for await (const race of atEveryInstant(setting, (enterprise) => enterprise.revoke(options), signIn)) {
      expect(race.held.error).toBeUndefined();
      await expectStillRevoked(race, options);
    }
  },
);

const ANA = "ana@example.com";
const GOOGLE = { ana: { type: "google", email: ANA } };

test.each([ONLY, WHOLE])(
  "revoke %j and an apply that enables the device, at every instant of either",
  async (options) => {
    const [apply, revoke] = [(enterprise) => enterprise.apply(), (enterprise) => enterprise.revoke(options)];
    for (const [held, between] of [
      [apply, revoke],
      [revoke, apply],
    ]) {
      for await (const race of atEveryInstant(GOOGLE, held, between)) {
        expect([race.held.error, race.between.error]).toEqual([undefined, undefined]);
        expect(race.f.isEnabled(ANA, "a1"), `instant ${race.instant}`).toBe(false);
        if (options.only) expect(race.f.apps("a1"), `instant ${race.instant}`).toEqual([]);
      }
    }
  },
);
