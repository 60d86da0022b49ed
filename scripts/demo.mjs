import { tell } from "./story.mjs";

const bold = (text) => (process.stdout.isTTY && !process.env.NO_COLOR ? `\x1b[1m${text}\x1b[0m` : text);

console.log("This runs emmctl on a copy of examples/retail, against its built-in stand-in for Google.");
tell({ onStep: (title, line) => console.log(`\n${title ? `${bold(`## ${title}`)}\n` : ""}${bold(`$ ${line}`)}`) });
console.log(`
${bold("## Now on a file of your own")}
npx emmctl init my-fleet --enterprise LC01abcdef
npx emmctl plan -f my-fleet --sandbox
npx emmctl apply -f my-fleet --sandbox`);
