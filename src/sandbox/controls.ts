import { act } from "./actions.js";
import { invalid } from "./api.js";
import { editProduct } from "./products.js";
import { Action, FleetReport, ProductEdit, reader } from "./records.js";
import { sendReports } from "./reports.js";
import type { World } from "./world.js";

type Control = (world: World, body: unknown) => object;

function control<Body>(read: (data: unknown) => Body | undefined, run: (world: World, body: Body) => object): Control {
  return (world, body) => run(world, read(body) ?? invalid("The sandbox knows no such action."));
}

/** By path: what the `sandbox` commands call. These are not Google's, so they need no token and meet no fault. */
export const CONTROLS: ReadonlyMap<string, Control> = new Map([
  ["/sandbox/act", control(reader(Action), (world, action) => ({ done: act(world, action) }))],
  ["/sandbox/report", control(reader(FleetReport), sendReports)],
  ["/sandbox/product", control(reader(ProductEdit), editProduct)],
]);
