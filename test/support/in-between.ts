// What may stand between emmctl and Postgres. Each takes a database's URL, and lasts until the test ends.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";
import { startPooler } from "./pooler.js";

export async function behindPooler(url, mode = "transaction", size = 5) {
  const pooler = await startPooler(url, mode, size);
  onTestFinished(pooler.stop);
  return pooler.url;
}

/** After `goSilent` it passes nothing on and closes nothing, which is how a vanished machine looks from either end. */
export async function behindRelay(url) {
  const relayed = new URL(url);
  const serverPort = Number(relayed.port);
  const sockets = [];
  const silentPorts = new Set();
  let isAllSilent = false;
  function pass(from, to, isSilent) {
    sockets.push(from.setNoDelay());
    from.on("data", (chunk) => isSilent() || to.write(chunk));
    from.on("end", () => isSilent() || to.end());
    from.on("error", () => isSilent() || to.destroy());
  }
  const relay = createServer({ allowHalfOpen: true }, (client) => {
    const server = connect({ port: serverPort, host: "127.0.0.1", allowHalfOpen: true });
    let port;
    server.on("connect", () => {
      port = server.localPort;
    });
    const isSilent = () => isAllSilent || silentPorts.has(port);
    pass(client, server, isSilent);
    pass(server, client, isSilent);
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    relay.close();
  });
  relayed.port = relay.address().port;
  return {
    url: relayed.href,
    goSilent() {
      isAllSilent = true;
    },
    /** Only the connection that the server sees as coming from this port. */
    silence: (port) => silentPorts.add(port),
  };
}
