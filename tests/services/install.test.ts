import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { COST_PROJECT, costFile } from "../support/evo.ts";
import { git, makeRepo, read, scratch, write } from "../support/scratch.ts";
import { isolated } from "./clients.ts";
import { initArguments } from "./hosts.ts";
import { CHECKOUT, freshClone, npmVariables } from "./packaging.ts";

/** Installs into an empty project, and returns where its binaries are. */
async function install(source) {
  const home = scratch("home");
  const project = scratch("project");
  write(home, { ".claude.json": "{}" });
  write(project, { "package.json": "{}" });
  await execa("npm", ["install", source], { cwd: project, ...isolated(home, npmVariables()) });
  expect(readdirSync(home)).toEqual([".claude.json"]);
  expect(read(home, ".claude.json")).toBe("{}");
  const binary = (name) => join(project, "node_modules/.bin", name);
  return { home, project, binary };
}

/** Evolves a project through the server, and takes the result with the CLI. */
async function expectMainJobToRun({ home, binary }) {
  const repo = makeRepo(COST_PROJECT);
  write(home, { ".gitconfig": "[user]\nname = Test\nemail = test@example.org\n" });
  const client = new Client({ name: "evo-tests", version: "1" });
  onTestFinished(() => client.close());
  await client.connect(new StdioClientTransport({ command: binary("evo-engine"), cwd: repo, env: isolated(home).env }));
  const call = async (name, args = {}) => (await client.callTool({ name, arguments: args })).structuredContent;

  const { seed_branch } = await call("evo_init", initArguments(repo));
  await call("evo_evaluate", { branch: seed_branch });
  const [item] = (await call("evo_next_batch")).batch;
  write(item.worktree, { "cost.mjs": costFile(60) });
  await call("evo_evaluate", { branch: item.branch });
  expect(await call("evo_finish")).toMatchObject({ verdict: "improved" });
  await execa(binary("evo"), ["accept"], { cwd: repo, ...isolated(home) });
  expect(read(repo, "cost.mjs")).toBe(costFile(60));
}

test("the tarball holds what hosts need, runs the main job, and runs the demo from anywhere", async () => {
  // Packing runs the build, which must not replace the dist/ that other tests are using.
  const clone = freshClone();
  await execa("ln", ["-s", join(CHECKOUT, "node_modules"), clone]);
  const [{ filename, files }] = JSON.parse((await execa("npm", ["pack", "--json"], { cwd: clone })).stdout);
  const shipped = git(clone, "ls-files", "skills", "plugin", "workflows", ".claude-plugin", "openclaw.plugin.json");
  expect(files.map(({ path }) => path)).toEqual(expect.arrayContaining([...shipped.split("\n"), "dist/openclaw.js"]));

  const installed = await install(join(clone, filename));
  await expectMainJobToRun(installed);

  const options = { cwd: scratch("anywhere"), ...isolated(installed.home, { TMPDIR: scratch("tmp") }) };
  const demo = await execa(installed.binary("evo"), ["demo", "--json"], options);
  expect(JSON.parse(demo.stdout)).toMatchObject({ verdict: "improved" });
}, 600_000);

test("a git URL builds on install, and runs the main job", async () => {
  await expectMainJobToRun(await install(`git+${pathToFileURL(freshClone())}`));
}, 600_000);
