// Prints the benchmark's results as a Markdown table.
import { cpus, totalmem } from "node:os";
import { terraformVersion } from "./terraform.mjs";

export function printHeading() {
  console.log(
    `${cpus().length} cores (${cpus()[0].model}), ${number(totalmem() / 2 ** 30)} GiB, Node ${process.version}.`,
  );
  console.log(
    terraformVersion
      ? `The peer is ${terraformVersion}: a general engine with local state, whose terraform_data resource makes no network call.`
      : "Terraform is not installed, so these are emmctl's own figures alone.",
  );
  console.log("\n| task | measured | target | |\n|---|---|---|---|");
}

export function printRow({ task, measured, target, isMet }) {
  console.log(`| ${task} | ${measured} | ${target} | ${verdict(isMet)} |`);
}

/** `isMet` is undefined if the target is relative to Terraform, and that is not installed. */
function verdict(isMet) {
  if (isMet === undefined) return "not compared";
  return isMet ? "met" : "**missed**";
}

export function describeCost({ seconds, megabytes }) {
  return `${number(seconds, seconds < 10 ? 2 : 1)} s, ${number(megabytes)} MB`;
}

export function describeComparison(emmctl, terraform) {
  if (!terraform) return describeCost(emmctl);
  const speed = `${number(terraform.seconds / emmctl.seconds, 1)} times as fast`;
  const memory = `${number((100 * emmctl.megabytes) / terraform.megabytes)}% of the memory`;
  return `${describeCost(emmctl)}; Terraform ${describeCost(terraform)}: ${speed}, in ${memory}`;
}

export function describeRefusals({ calls, refused, rate }) {
  return `${number(calls)} calls at ${number(rate)} a second, ${number((100 * refused) / calls, 2)}% refused`;
}

export function number(value, decimals = 0) {
  return value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}
