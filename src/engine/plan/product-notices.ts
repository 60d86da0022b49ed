// Puts into words where policies and Play's catalogue disagree. Each fault is told once, with all its product sets.

import type { Restriction } from "../../model/live.js";
import type { Notice } from "../../model/report.js";
import { findUnknownTracks, findUnmetMinimum } from "../../policy/releases.js";
import { findMismatches } from "../../policy/restrictions.js";
import { CHROME } from "../../policy/web-apps.js";
import { groupBy } from "../../util/collections.js";
import { aFew, compareText, quote } from "../../util/text.js";
import type { AppUse, Product, WebAppWithoutChrome } from "./products.js";

interface Fault {
  readonly code: string;
  readonly packageName: string;
  readonly productSets: readonly string[];
  readonly text: string;
}

const MOST_NAMES_SHOWN = 5;

const UNKNOWN =
  "Play no longer knows this app, which was given out before. It may refuse any policy that holds it, and those " +
  "devices then fail. Take the app out.";
const UNAVAILABLE =
  "Play says that this app is no longer generally available, so a device that lacks it may not get it. Ask its " +
  "developer, or replace it.";

export function judgeProducts(products: readonly Product[]): { blockers: Notice[]; warnings: Notice[] } {
  const blockers = products
    .filter(({ live, isGivenOut }) => live === null && !isGivenOut)
    .map(({ packageName }) => ({
      code: "unknown-product",
      message: `Play does not know the app ${packageName}. Check its spelling, and that a private app is published to this enterprise.`,
    }));
  const faults = products.flatMap((product) => product.uses.flatMap((use) => faultsOf(use, product)));
  return { blockers, warnings: [...noticesOf(faults), ...warnOfUnchecked(products)] };
}

export function warnOfWebApps(webApps: readonly WebAppWithoutChrome[]): Notice[] {
  const faults = webApps.map(({ packageName, productSets, isChromeRemoved }) => {
    const text = isChromeRemoved
      ? `a web app opens in Chrome, but ${CHROME} has install: removed. Install it, or take the web app out.`
      : `a web app opens in Chrome, which its devices are not given. Add ${CHROME}.`;
    return { code: "web-app-without-chrome", packageName, productSets, text };
  });
  return noticesOf(faults.sort((a, b) => compareText(a.packageName, b.packageName)));
}

function faultsOf(use: AppUse, { packageName, live, restrictions, isGivenOut }: Product): Fault[] {
  const { app, productSets } = use;
  const as = (code: string, texts: readonly string[]): Fault[] =>
    texts.map((text) => ({ code, packageName, productSets, text }));
  if (!live) return as("product-withdrawn", live === null && isGivenOut ? [UNKNOWN] : []);
  return [
    ...as("product-withdrawn", live.isAvailable ? [] : [UNAVAILABLE]),
    ...as("unknown-track", findUnknownTracks(app, live)),
    ...as("version-unavailable", findUnmetMinimum(app, live)),
    ...as("config-mismatch", restrictions ? mismatchesOf(use, restrictions) : []),
  ];
}

function mismatchesOf({ app, values }: AppUse, schema: readonly Restriction[]): string[] {
  const doubt = app.tracks.length > 0 ? " Play's schema is that of production, so a track's version may differ." : "";
  return findMismatches(app.config, schema, values).map((text) => text + doubt);
}

function noticesOf(faults: readonly Fault[]): Notice[] {
  const groups = groupBy(faults, ({ packageName, text }) => `${packageName}\n${text}`);
  return [...groups.values()].flatMap((same) => {
    const names = [...new Set(same.flatMap(({ productSets }) => productSets))].sort(compareText).map(quote);
    const sets = `the product ${names.length === 1 ? "set" : "sets"} ${aFew(names, MOST_NAMES_SHOWN)}`;
    return same
      .slice(0, 1)
      .map(({ code, packageName, text }) => ({ code, message: `${packageName}, in ${sets}: ${text}` }));
  });
}

/** One outage fails many look-ups, and is told once. */
function warnOfUnchecked(products: readonly Product[]): Notice[] {
  return [...groupBy(products, ({ failure }) => failure)].flatMap(([failure, failed]) => {
    if (failure === undefined) return [];
    const names = failed.map(({ packageName }) => packageName);
    const message = `${aFew(names, MOST_NAMES_SHOWN)} ${names.length === 1 ? "was" : "were"} not checked. ${failure}`;
    return { code: "products-unchecked", message };
  });
}
