import { once } from "node:events";
import { rmSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { execa } from "execa";
import { onTestFinished, vi } from "vitest";
import { scratch, write } from "../support/scratch.ts";

export const PASSWORD = "s3cret/p@ss";
export const PATIENTLY = { timeout: 120_000, interval: 200 };

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** A real server on loopback, with its data in a scratch folder. */
export async function startClickHouse() {
  const folder = scratch("clickhouse");
  const port = await freePort();
  write(folder, {
    "config.xml": `<yandex><logger><console>1</console><level>warning</level></logger>
      <listen_host>127.0.0.1</listen_host><http_port>${port}</http_port><path>${folder}/data/</path>
      <mark_cache_size>5368709120</mark_cache_size><users_config>users.xml</users_config></yandex>`,
    "users.xml": `<yandex><profiles><default/></profiles><quotas><default/></quotas><users><default>
      <password>${PASSWORD}</password><networks><ip>127.0.0.1</ip></networks>
      <profile>default</profile><quota>default</quota></default></users></yandex>`,
  });
  const query = async (sql, database = "evo") => {
    const headers = { "X-ClickHouse-User": "default", "X-ClickHouse-Key": PASSWORD };
    const response = await fetch(`http://127.0.0.1:${port}/?database=${database}`, {
      method: "POST",
      headers,
      body: sql,
    });
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    return text.trim();
  };
  let server: ReturnType<typeof execa>;
  const env = { PATH: `${process.env.PATH}:/usr/sbin`, CLICKHOUSE_WATCHDOG_ENABLE: "0" };
  const start = async () => {
    server = execa("clickhouse-server", [`--config-file=${folder}/config.xml`], { cwd: folder, env, reject: false });
    const failed = server.then(({ message }) => Promise.reject(new Error(message)));
    await Promise.race([failed, vi.waitFor(() => query("SELECT 1", "default"), PATIENTLY)]);
  };
  const kill = async () => {
    server.kill("SIGKILL");
    await server;
  };
  onTestFinished(kill);
  await start();
  return {
    url: (password = PASSWORD) => `http://default:${encodeURIComponent(password)}@127.0.0.1:${port}/evo`,
    query,
    start,
    kill,
    wipe: () => rmSync(join(folder, "data"), { recursive: true }),
  };
}
