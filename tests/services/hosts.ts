import { delimiter, dirname, join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import { TOOLS } from "../../src/tools/registry.ts";
import { COST_TARGET, costFile } from "../support/evo.ts";
import { write } from "../support/scratch.ts";
import { clientPath, isolated } from "./clients.ts";

export const TOOL_NAMES = TOOLS.map(({ name }) => name);

export const initArguments = (repo) => ({
  repo_path: repo,
  benchmark_cmd: "node bench.mjs",
  targets: [COST_TARGET],
  pop_size: 1,
});

/** Runs `claude -p` against a mock model, and returns the events that it printed. */
export async function promptClaude(prompt, { home, cwd, model, allowed, variables = {} }) {
  const options = isolated(home, { ANTHROPIC_BASE_URL: model.url, ANTHROPIC_API_KEY: "dummy", ...variables });
  const flags = ["--allowedTools", ...allowed, "--output-format", "stream-json", "--verbose"];
  const { stdout } = await execa(clientPath("claude"), ["-p", prompt, ...flags], { cwd, ...options });
  return stdout.split("\n").map((line) => JSON.parse(line));
}

/** A script for Claude's mock model: one generation on the cost project, edited with Claude's own file tools. */
export function* oneGeneration(prefix, repo) {
  function* call(name, input = {}) {
    return JSON.parse((yield { name: prefix + name, input }).split("\n")[0]);
  }
  // Claude defers a server's tools. The search also waits for a server that is still connecting.
  const names = TOOL_NAMES.map((name) => prefix + name);
  const found = yield { name: "ToolSearch", input: { query: `select:${names}`, max_results: names.length } };
  expect(found.split("\n")).toEqual(expect.arrayContaining(names));
  const { seed_branch } = yield* call("evo_init", initArguments(repo));
  yield* call("evo_evaluate", { branch: seed_branch });
  const [item] = (yield* call("evo_next_batch")).batch;
  expect(yield { name: "Read", input: { file_path: item.brief_path } }).toContain("cost.mjs");
  const file_path = join(item.worktree, item.target_file);
  yield { name: "Read", input: { file_path } };
  yield { name: "Write", input: { file_path, content: costFile(60) } };
  yield* call("evo_evaluate", { branch: item.branch, summary: "Lower the cost" });
  yield* call("evo_select_survivors");
}

/** Points OpenClaw at a mock model, and returns a function that runs it on Node 24. */
export function openClawIn(home, model, variables = {}) {
  const provider = { baseUrl: model.url, apiKey: "dummy", api: "anthropic-messages", models: [{ id: "m", name: "m" }] };
  const config = {
    models: { providers: { mock: provider } },
    agents: { defaults: { model: { primary: "mock/m" } } },
    tools: { toolSearch: false },
    update: { checkOnStart: false },
  };
  write(home, { ".openclaw/openclaw.json": JSON.stringify(config) });
  const PATH = [dirname(clientPath("node")), isolated(home).env.PATH].join(delimiter);
  return (...args) => execa(clientPath("openclaw"), args, { cwd: home, ...isolated(home, { PATH, ...variables }) });
}
