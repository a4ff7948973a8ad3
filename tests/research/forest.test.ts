import { expect, test } from "vitest";
import { evo } from "../support/evo.ts";
import { finishedResearchRun } from "./support.ts";

test("a forest grows from the run to a contribution, and refuses what is not supported", async () => {
  const { call, repo, env, result } = await finishedResearchRun();
  await evo(["report", "--ablate"], { cwd: repo, env });
  const forest = (tool, args = {}) => call(`research_${tool}`, { forest_id: "f", ...args });
  const add = async (type, content, parent_ids, more = {}) =>
    (await forest("add_node", { type, content, parent_ids, ...more })).node_id;

  const { nodes } = await forest("init_forest", { max_rounds: 2 });
  expect(nodes.map(({ type }) => type)).toEqual(["change", "change", "evidence", "evidence"]);
  expect(nodes[2].content).toContain("contributes, score +25.0%");
  expect(await forest("iterate")).toMatchObject({
    round: 1,
    done: false,
    todo: [expect.stringContaining("n1"), expect.stringContaining("n2")],
  });

  for (const cited of [
    { parent_ids: ["n99"] },
    { source_branches: ["absent"] },
    { literature_refs: ["absent"] },
    { experiment_ids: ["exp-9"] },
  ]) {
    await expect(forest("add_node", { type: "hypothesis", content: "x", ...cited })).rejects.toThrow(
      /has no|There is no/,
    );
  }
  const first = await add("hypothesis", "Smaller tiles cause fewer cache misses", ["n1"]);
  const twin = await add("hypothesis", "Cache misses fall with smaller tiles", ["n1"]);
  expect((await forest("check_convergence")).candidates).toEqual([]);
  const second = await add("hypothesis", "A shorter stride causes fewer cache misses", ["n2"]);
  const merged = (
    await forest("merge_nodes", { node_ids: [first, twin], merged_content: "Small tiles mean fewer cache misses" })
  ).node_id;
  expect((await forest("check_convergence")).candidates).toMatchObject([
    { node_ids: [second, merged], shared_terms: expect.arrayContaining(["cache"]) },
  ]);

  const between = await add("question", "Why?", [merged]);
  const deeper = await add("hypothesis", "Prefetching", [between]);
  await expect(forest("update_node", { node_id: merged, parent_ids: [deeper] })).rejects.toThrow("cycle");
  await expect(forest("merge_nodes", { node_ids: [merged, deeper], merged_content: "x" })).rejects.toThrow("cycle");
  expect((await forest("get_forest")).node_count).toBe(10);

  const { point_id } = await forest("add_convergence_point", {
    question: "Is locality the cause?",
    contributing_node_ids: [merged, second],
  });
  const claim = () =>
    forest("record_contribution", { convergence_point_id: point_id, level: "primary", description: "Locality" });
  const verify = (evidence_ids, verified = true) =>
    forest("verify_convergence_point", { point_id, verified, evidence_ids });
  await expect(claim()).rejects.toThrow("needs a verified point");
  await expect(verify([])).rejects.toThrow("needs evidence");
  await expect(verify([second])).rejects.toThrow("not evidence");
  await expect(verify([await add("evidence", "I think so", [second])])).rejects.toThrow("cites no");
  const { experiment_id } = await call("bench_run", { branch: result.result_branch });
  const evidence = await add("evidence", "Measured", [merged, second], { experiment_ids: [experiment_id] });
  expect((await verify([evidence])).point.status).toBe("verified");
  expect((await claim()).contributions).toMatchObject([{ level: "primary" }]);
  await expect(forest("update_node", { node_id: evidence, status: "pruned" })).rejects.toThrow("rests on");

  await verify([], false);
  expect(await forest("get_forest", { include_nodes: false })).toMatchObject({
    contributions: [{ level: "auxiliary" }],
  });
  expect([await forest("iterate"), await forest("iterate")]).toMatchObject([
    { round: 2, done: false },
    { round: 2, done: true },
  ]);
});
