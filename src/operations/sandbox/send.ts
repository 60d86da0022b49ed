// The calls that steer a running sandbox.
import {
  type Action,
  type FleetReport,
  type ProductEdit,
  ProductSummary,
  ReportOutcome,
  reader,
} from "../../sandbox/records.js";
import { isRecord, parseJson } from "../../util/collections.js";
import { EmmctlError, messageOf } from "../../util/errors.js";

/** False when there was nothing to do. */
export function sendAction(url: string, action: Action): Promise<boolean> {
  return post(url, "sandbox/act", action, (reply) => (isRecord(reply) ? reply.done === true : undefined));
}

export function sendReport(url: string, report: FleetReport): Promise<ReportOutcome> {
  return post(url, "sandbox/report", report, reader(ReportOutcome));
}

export function sendProductEdit(url: string, edit: ProductEdit): Promise<ProductSummary> {
  return post(url, "sandbox/product", edit, reader(ProductSummary));
}

async function post<Result>(
  url: string,
  path: string,
  body: object,
  read: (reply: unknown) => Result | undefined,
): Promise<Result> {
  const response = await fetch(new URL(path, url), {
    method: "POST",
    body: JSON.stringify(body),
    redirect: "error",
  }).catch((error) => {
    throw new EmmctlError(
      "sandbox",
      `No sandbox answers at ${url} (${messageOf(error)}). Start one with \`emmctl sandbox serve\`.`,
    );
  });
  const reply = parseJson(await response.text());
  const result = response.ok ? read(reply) : undefined;
  if (result !== undefined) return result;
  const reason = isRecord(reply) && isRecord(reply.error) ? String(reply.error.message) : `status ${response.status}`;
  throw new EmmctlError("sandbox", `The sandbox refused: ${reason}`);
}
