// Installs the real agent hosts that tests/services drives. They are large, so they live in a cache outside the repository.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join, resolve } from "node:path";

// Each group is one `npm install`. Node comes first, because OpenClaw refuses to install under an older one.
const PINNED = [
  { node: "24.21.0", "@clawdbot/lobster": "2026.9.13" },
  { "@anthropic-ai/claude-code": "2.1.353", "@openai/codex": "0.177.3", "@google/gemini-cli": "0.72.0" },
  { openclaw: "2026.9.6" },
];

const folder = resolve(process.env.EVO_TEST_CLIENTS || join(homedir(), ".cache/evo-test-clients"));
const record = join(folder, "installed.json");
const installed = existsSync(record) ? JSON.parse(readFileSync(record, "utf8")) : {};

function install(dependencies) {
  const allowScripts = Object.fromEntries(Object.keys(dependencies).map((name) => [name, true]));
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, dependencies, allowScripts }, null, 2));
  const env = { ...process.env, PATH: [join(folder, "node_modules/.bin"), process.env.PATH].join(delimiter) };
  const { status } = spawnSync("npm", ["install", "--no-audit", "--no-fund"], { cwd: folder, env, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

mkdirSync(folder, { recursive: true });
for (const group of PINNED) {
  const isThere = ([name, version]) => installed[name] === version && existsSync(join(folder, "node_modules", name));
  if (Object.entries(group).every(isThere)) continue;
  install(Object.assign(installed, group));
  // Written last, so that an interrupted install is done again.
  writeFileSync(record, JSON.stringify(installed));
}
console.log(`The test clients are in ${folder}`);
