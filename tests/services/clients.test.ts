import { execa } from "execa";
import { expect, test } from "vitest";
import { COST_PROJECT, EVO } from "../support/evo.ts";
import { makeRepo, scratch, write } from "../support/scratch.ts";
import { clientPath, isolated } from "./clients.ts";
import { initArguments, oneGeneration, openClawIn, promptClaude, TOOL_NAMES } from "./hosts.ts";
import { startMockModel } from "./mock-model.ts";

/** A scratch HOME and a project. `evo` runs the CLI there. */
function newUser() {
  const home = scratch("home");
  const repo = makeRepo(COST_PROJECT);
  const evo = async (...args) =>
    (await execa(process.execPath, [EVO, ...args], { cwd: repo, ...isolated(home) })).stdout;
  const status = async () => JSON.parse(await evo("call", "evo_get_status", "{}"));
  return { home, repo, evo, status };
}

function startsRun(repo, names) {
  return function* () {
    expect(yield { ...names, input: { ...initArguments(repo), seed_fitness: [123] } }).toContain("seed_branch");
  };
}

test("Claude Code loads the skill and completes a generation", async () => {
  const { home, repo, evo, status } = newUser();
  await evo("setup", "--platform", "claude");
  const model = await startMockModel("anthropic", () => oneGeneration("mcp__evo-engine__", repo));
  const allowed = ["Read", "Write", "mcp__evo-engine"];
  const events = await promptClaude("/evolve lower the cost", { home, cwd: repo, model, allowed });

  const { agents } = events.find(({ subtype }) => subtype === "init");
  expect(agents).toContain("evo-worker");
  expect(JSON.stringify(model.requests[0].messages)).toContain("You write variants.");
  expect(await status()).toMatchObject({ generation: 1, seed_obj: [100], best_obj_overall: [60] });
});

test("Codex sees every tool and calls one", async () => {
  const { home, repo, evo, status } = newUser();
  const namespace = "mcp__evo_engine";
  const model = await startMockModel("openai", startsRun(repo, { namespace, name: "evo_init" }));
  write(home, {
    ".codex/config.toml": `model = "mock"
model_provider = "mock"
check_for_update_on_startup = false
analytics.enabled = false
feedback.enabled = false
features.plugins = false

[model_providers.mock]
name = "mock"
base_url = "${model.url}/v1"
env_key = "MOCK_KEY"
wire_api = "responses"
`,
  });
  await evo("setup", "--platform", "codex");
  // On a busy machine, Codex would send its first request without waiting for the server.
  const args = ["exec", "-c", "mcp_servers.evo-engine.required=true", "go"];
  await execa(clientPath("codex"), args, { cwd: repo, ...isolated(home, { MOCK_KEY: "dummy" }) });

  const { tools } = model.requests.at(-1).tools.find(({ name }) => name === namespace);
  expect(tools.map(({ name }) => name).sort()).toEqual(TOOL_NAMES.toSorted());
  expect(await status()).toMatchObject({ seed_obj: [123] });
});

test("Gemini CLI sees every tool and calls one", async () => {
  const { home, repo, evo, status } = newUser();
  const model = await startMockModel("gemini", startsRun(repo, { name: "mcp_evo-engine_evo_init" }));
  const settings = {
    security: { auth: { selectedType: "gemini-api-key" } },
    privacy: { usageStatisticsEnabled: false },
    general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
  };
  write(home, { ".gemini/settings.json": JSON.stringify(settings) });
  await evo("setup", "--platform", "gemini");
  const variables = { GEMINI_API_KEY: "dummy", GOOGLE_GEMINI_BASE_URL: model.url, GEMINI_CLI_TRUST_WORKSPACE: "true" };
  const args = ["-m", "gemini-2.5-flash", "--approval-mode", "yolo", "-p", "go"];
  await execa(clientPath("gemini"), args, { cwd: repo, ...isolated(home, variables) });

  const offered = model.requests[0].tools.flatMap((group) => group.functionDeclarations).map(({ name }) => name);
  expect(offered).toEqual(expect.arrayContaining(TOOL_NAMES.map((name) => `mcp_evo-engine_${name}`)));
  expect(await status()).toMatchObject({ seed_obj: [123] });
});

test("OpenClaw sees every tool and calls one", async () => {
  const { home, repo, evo, status } = newUser();
  const model = await startMockModel("anthropic", startsRun(repo, { name: "evo-engine__evo_init" }));
  const openclaw = openClawIn(home, model);
  await evo("setup", "--platform", "openclaw");
  await openclaw("agent", "--local", "--agent", "main", "-m", "go");

  const offered = model.requests[0].tools.map(({ name }) => name);
  expect(offered).toEqual(expect.arrayContaining(TOOL_NAMES.map((name) => `evo-engine__${name}`)));
  expect(await status()).toMatchObject({ seed_obj: [123] });
});
