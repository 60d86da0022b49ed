import { rolloutPlace } from "../../src/policy/rules.js";
import { act } from "../../src/sandbox/actions.js";
import { CrashRig, ENTERPRISE, randomFor } from "./crash-rig.js";
import { SALT } from "./fleet.js";

const POS = "com.example.pos";
const placeOf = (store) => rolloutPlace(SALT, "next", store);
/** In the order in which a rising `percent` reaches them. */
const STORES = ["0101", "0102", "0104"];

/** An Android ID here is its account's name and one digit. */
export const PILOTS = ["a1", "b1"];
export const JOINERS = ["c1", "c2", "d1"];
const RINGS = [PILOTS, JOINERS, ["e1"]];

/** Three stores, of which the first has a gated assignment, and has reported that all is well. */
export class RolloutRig extends CrashRig {
  /** An even seed widens by `where`, and an odd one by `percent`. */
  async prepare(seed) {
    this.goesByPercent = seed % 2 === 1;
    await this.reset(randomFor(seed));
    this.refresh = seed === 0 ? "all" : ["all", "changed"][Math.floor(this.random() * 2)];
    const pilot = this.manifest({ stores: 1 });
    await this.apply(pilot);
    this.userIds = {};
    for (const androidId of RINGS.flat()) {
      this.userIds[androidId] = await this.userId(androidId[0]);
      this.#act(androidId, { do: "enroll" });
    }
    await this.apply(pilot);
    this.report(PILOTS, "info");
    this.start = await this.snapshot();
  }

  manifest({ stores, version = 510 }) {
    const reached = STORES.slice(0, stores);
    const rule = this.goesByPercent
      ? { by: "store", percent: placeOf(reached.at(-1)) + 1 }
      : { where: { store: reached } };
    const accounts = RINGS.flatMap((ids, ring) =>
      ids.map(([name]) => [name, { productSet: "till", vars: { store: STORES[ring] } }]),
    );
    return this.load({
      productSets: {
        till: { reports: true, apps: { [POS]: { install: "forced", config: { store: { $var: "store" } } } } },
        next: { apps: { [POS]: { merge: true, minimumVersion: version } } },
      },
      assignments: { next: { productSet: "next", ...rule, gate: { maxFailingPercent: 0, minReportingPercent: 30 } } },
      accounts: Object.fromEntries(accounts),
    });
  }

  report(androidIds, severity, at = new Date()) {
    for (const androidId of androidIds) {
      this.#act(androidId, { do: "report", package: POS, severity, at: at.toISOString() });
    }
  }

  /** The devices that Play has this version for. */
  having(version = 510) {
    const versionOf = (androidId) => this.policy(androidId).productPolicy[0].autoInstallPolicy.minimumVersionCode;
    return RINGS.flat().filter((androidId) => versionOf(androidId) === version);
  }

  async hasRecordedRuleOf({ declaredState }) {
    const ruleOf = ([{ where, percent }]) => JSON.stringify([where, percent]);
    return ruleOf((await this.store.load()).enterprise.assignments) === ruleOf(declaredState.assignments);
  }

  /** The report, and the devices whose policy was `written`. */
  async applyAgain(manifest, { beforeCall, ...options } = {}) {
    const written = [];
    this.sandbox.conditions.intercept = (call) => {
      beforeCall?.(call);
      if (call.name === "devices.update") written.push(call.params[2]);
    };
    const report = await this.apply(manifest, { refresh: this.refresh, ...options });
    this.sandbox.conditions.intercept = undefined;
    return { ...report, blockers: report.blockers.map(({ code }) => code), written: written.sort() };
  }

  #act(androidId, action) {
    act(this.world, { ...action, enterprise: ENTERPRISE, user: this.userIds[androidId], androidId });
  }
}
