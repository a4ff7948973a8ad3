import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";

export const EVO_ENGINE = fileURLToPath(new URL("../../bin/evo-engine.js", import.meta.url));

/** Removed when the process ends. */
export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), "evo-bench-"));
  process.setMaxListeners(0).on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Nothing of the machine's but the PATH: variables such as NODE_EXTRA_CA_CERTS slow every start of Node. */
export function cleanEnv(home: string): Record<string, string> {
  return { PATH: process.env.PATH ?? "", HOME: home, EVO_STATE_DIR: join(home, "state") };
}

export function git(cwd: string, ...args: string[]): void {
  execFileSync("git", ["-c", "user.name=Bench", "-c", "user.email=bench@example.org", "-c", "gc.auto=0", ...args], {
    cwd,
    env: cleanEnv(cwd),
    stdio: "ignore",
  });
}

export function makeRepo(files: Record<string, string>): string {
  const repo = scratch();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(repo, path)), { recursive: true });
    writeFileSync(join(repo, path), text);
  }
  git(repo, "init", "-q");
  git(repo, "add", "-A");
  git(repo, "commit", "-qm", "First");
  return repo;
}

/** The built server behind the MCP SDK's client, with its own state. */
export async function startServer(cwd: string, env = cleanEnv(scratch())) {
  const transport = new StdioClientTransport({ command: process.execPath, args: [EVO_ENGINE], cwd, env });
  const client = new Client({ name: "evo-bench", version: "1" });
  await client.connect(transport);
  const call = async (name: string, args: Record<string, unknown> = {}) => {
    const result = await client.callTool({ name, arguments: args }, undefined, { timeout: 3_600_000 });
    if (result.isError) throw new Error(`${name}: ${result.content[0].text}`);
    return JSON.parse(result.content[0].text);
  };
  return { call, pid: transport.pid, close: () => client.close() };
}
