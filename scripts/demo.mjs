// `npm run demo`: runs the demo's steps, and prints each command above its output.
import { runDemo } from "./demo-steps.mjs";

const bold = (text) => (process.stdout.isTTY && !process.env.NO_COLOR ? `\x1b[1m${text}\x1b[0m` : text);

function announce(title, line) {
  console.log();
  if (title) console.log(bold(`## ${title}`));
  console.log(bold(`$ ${line}`));
}

console.log("This runs emmctl on a copy of examples/retail, against its built-in stand-in for Google.");
runDemo({ onStep: announce });
console.log(`
${bold("## Now on a file of your own")}
npx emmctl init my-fleet --enterprise LC01abcdef
# Add an account to my-fleet/emmctl.yaml, as its comments show.
npx emmctl plan -f my-fleet --sandbox
npx emmctl apply -f my-fleet --sandbox`);
