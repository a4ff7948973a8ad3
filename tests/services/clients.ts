import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";

const CLIENTS = resolve(process.env.EVO_TEST_CLIENTS || join(homedir(), ".cache/evo-test-clients"));

/** The pinned binary that scripts/install-clients.mjs installed. `node` is Node 24, which OpenClaw needs. */
export function clientPath(name: "claude" | "codex" | "gemini" | "openclaw" | "lobster" | "node") {
  const path = join(CLIENTS, "node_modules/.bin", name);
  if (!existsSync(path)) throw new Error(`${path} is missing. Run: node scripts/install-clients.mjs`);
  return path;
}

/** Options for execa that give a program a scratch HOME, no telemetry, and nothing of this machine's environment. */
export function isolated(home: string, variables: Record<string, string> = {}) {
  const env = {
    HOME: home,
    PATH: [dirname(process.execPath), "/usr/bin", "/bin"].join(delimiter),
    DO_NOT_TRACK: "1",
    DISABLE_TELEMETRY: "1",
    DISABLE_ERROR_REPORTING: "1",
    DISABLE_AUTOUPDATER: "1",
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
    ...variables,
  };
  return { env, extendEnv: false, stdin: "ignore" } as const;
}
