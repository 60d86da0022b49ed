// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the manifest's templates
// A chain of shops, for the scenarios on variables, layers and rollouts. The account `u1` has the device `a1`, and so on.
import { manyAccounts } from "./fleet.js";

export const POS = "com.example.pos";

export const tillSet = (config = {}, settings = {}) => ({
  reports: true,
  apps: {
    [POS]: { install: "forced", config: { server: { $template: "https://pos/${store}" }, ...config }, ...settings },
  },
});

/** Two tills a store: `u1` and `u2` are in 01. */
export const tills = (amount, productSet = "till") =>
  manyAccounts(amount, (number) => ({
    productSet,
    vars: { store: `0${Math.ceil(number / 2)}` },
    devices: { till: { androidId: `a${number}` } },
  }));

export const devicesOf = (amount) => manyAccounts(amount, (number) => `a${number}`);

export const posEntryOf = (f, androidId) =>
  f.policy(androidId).productPolicy.find(({ productId }) => productId === `app:${POS}`);

/** The till app's configuration, as the sandbox has it. */
export function configOf(f, androidId) {
  const properties = posEntryOf(f, androidId).managedConfiguration.managedProperty;
  return Object.fromEntries(properties.map(({ key, ...value }) => [key, Object.values(value)[0]]));
}
