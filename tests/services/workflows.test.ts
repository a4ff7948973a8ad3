import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { COST_PROJECT, EVO } from "../support/evo.ts";
import { isolatedEnv, makeRepo, read, scratch } from "../support/scratch.ts";
import { clientPath, isolated } from "./clients.ts";
import { runWithRemote } from "./github.ts";

function workflow(name, args, env) {
  const options = { ...isolated(env.HOME, env), cwd: scratch(), reject: false };
  const lobster = async (...words) => JSON.parse((await execa(clientPath("lobster"), words, options)).stdout);
  const file = fileURLToPath(new URL(`../../workflows/${name}.lobster`, import.meta.url));
  return {
    start: () => lobster("run", "--mode", "tool", "--file", file, "--args-json", JSON.stringify({ evo: EVO, ...args })),
    answer: (paused, word) => lobster("resume", "--token", paused.requiresApproval.resumeToken, "--approve", word),
  };
}

test("evo-setup measures only on approval, and its arguments stay text", async () => {
  const repo = makeRepo(COST_PROJECT, "a b'$(c)");
  const goal = `"; touch leak; $(touch leak) \`touch leak\` ' $init.stdout`;
  const args = { repo, goal, benchmark: "touch ran && node bench.mjs", target: "cost.mjs:cost" };
  const { start, answer } = workflow("evo-setup", args, isolatedEnv());
  const paused = await start();
  expect(paused).toMatchObject({
    status: "needs_approval",
    requiresApproval: { items: [{ settings: expect.stringContaining(args.benchmark) }] },
  });
  expect(await answer(paused, "no")).toMatchObject({ status: "cancelled" });
  expect(existsSync(join(repo, "ran"))).toBe(false);
  expect(await answer(await start(), "yes")).toMatchObject({ status: "ok", output: [{ fitness_values: [100] }] });
  expect([parse(read(repo, "evo.yaml")).goal, existsSync(join(repo, "leak"))]).toEqual([goal, false]);
});

test("evo-finish shows the result, and pushes only on approval", async () => {
  const { repo, env, tryCost, pulls, refs } = await runWithRemote();
  await tryCost(60);
  const { start, answer } = workflow("evo-finish", { repo }, env);
  const paused = await start();
  expect(JSON.stringify(paused)).toMatch(/needs_approval.*cost\.mjs.*Verdict: improved/);
  expect(await answer(paused, "no")).toMatchObject({ status: "cancelled" });
  expect([refs(), pulls]).toEqual([["main"], []]);
  expect(await answer(await start(), "yes")).toMatchObject({ status: "ok", output: [{ status: "opened" }] });
  expect([refs().length, pulls.length]).toEqual([2, 1]);
});

test("evo-finish ends with the verdict when there is no gain", async () => {
  const { repo, env, tryCost, refs, cli } = await runWithRemote();
  await tryCost(120);
  expect(await workflow("evo-finish", { repo }, env).start()).toMatchObject({
    status: "ok",
    output: [{ verdict: "no_improvement" }],
  });
  expect((await cli("pr", "--yes", "--unverified")).stderr).toMatch(/no improvement/);
  expect(refs()).toEqual(["main"]);
});
