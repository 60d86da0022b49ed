// The least that reading a fleet can cost: Node's own client fetches each URL in a file, and parses the reply.
import { readFileSync } from "node:fs";
import { Agent, get } from "node:http";

const IN_FLIGHT = 32;
const urls = readFileSync(process.argv[2], "utf8").split("\n").values();
const options = { agent: new Agent({ keepAlive: true }), headers: { authorization: "Bearer bench" } };
let apps = 0;

function fetchJson(url) {
  return new Promise((done, fail) => {
    get(url, options, (response) => {
      const chunks = [];
      response
        .on("data", (chunk) => chunks.push(chunk))
        .on("end", () => done(JSON.parse(Buffer.concat(chunks).toString())));
    }).on("error", fail);
  });
}

async function work() {
  for (const url of urls) {
    const { device } = await fetchJson(url);
    apps += device[0].policy.productPolicy.length;
  }
}

await Promise.all(Array.from({ length: IN_FLIGHT }, work));
console.log(`${apps} apps`);
