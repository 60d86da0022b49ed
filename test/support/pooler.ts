import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort, IS_ROOT } from "../../scripts/postgres.mjs";
import { startServer } from "./programs.js";

/** Starts a pgbouncer in front of every database of the server at `url`. Returns the `url` that leads through it. */
export async function startPooler(url, mode, size) {
  const pooled = new URL(url);
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), "emmctl-pooler-"));
  const file = join(folder, "pgbouncer.ini");
  writeFileSync(
    file,
    `[databases]
* = host=127.0.0.1 port=${pooled.port} user=postgres password=${pooled.password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = ${mode}
default_pool_size = ${size}
max_client_conn = 200
server_idle_timeout = 5
log_connections = 0
log_disconnections = 0
`,
  );
  chmodSync(folder, 0o755);
  const stopServer = await startServer("pgbouncer", [...(IS_ROOT ? ["-u", "nobody"] : []), file], port);
  pooled.port = port;
  return {
    url: pooled.href,
    async stop() {
      await stopServer();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
