import { expect, test } from "vitest";
import { evo } from "../../support/evo.ts";
import { git, write } from "../../support/scratch.ts";
import { startShellRun } from "../../support/shell-run.ts";

/** Each run of the benchmark adds the next of the offsets in `$OUT/noise`, which repeat. */
const bench = `echo . >> "$OUT/trace"; set -- $(cat "$OUT/noise"); shift $(($(wc -l < "$OUT/trace") % $#))
echo "score: $((V + $1))"`;

async function noisyRun(offsets, settings = {}) {
  const run = await startShellRun(
    { pop_size: 1, baseline_repeats: 5, max_pairs: 6, ...settings },
    { seed: "V=1000", bench },
  );
  write(run.out, { noise: offsets.join(" ") });
  return { ...run, seed: await run.baseline() };
}

test("a baseline in which the machine changed speed says so, though neighbouring runs agree", async () => {
  const { seed } = await noisyRun([700, 2, 0, 3, 703], { max_pairs: 24 });
  expect(seed.noise.score.percent).toBeLessThan(1);
  expect(seed.warnings).toContainEqual(expect.stringMatching(/score ranged from 1000 to 1703.*changes speed/));
});

test("a pair that met a spike is left out of the values that are shown beside the gain", async () => {
  const run = await noisyRun([0, 4, 2]);
  write(run.out, { noise: [0, 900, ...Array(20).fill(0)].join(" "), trace: "" });
  const { vs_parent, side_by_side } = await run.measure("V=800");
  expect(vs_parent.score.percent).toBe(20);
  expect(side_by_side.score).toEqual({ parent: 1000, variant: 800, spikes: 1 });
});

test("an unclear outcome says what becomes of the edit, and the result can end before it", async () => {
  const run = await startShellRun({ pop_size: 1 }, { seed: "V=1000" });
  await run.baseline();
  const clear = await run.measure("V=500");
  const report = async (value, shift) => {
    const [{ branch, worktree }] = (await run.call("evo_next_batch")).batch;
    write(worktree, { params: `V=${value}\n` });
    const samples = [-30, 30, -20, 20].map((offset) => [500 + offset + shift]);
    return run.call("evo_report_fitness", { branch, samples, parent_samples: Array(4).fill([500]) });
  };
  expect((await report(510, 75)).next).toMatch(/leans to a loss, so it is dropped/);
  expect((await report(501, 0)).next).toMatch(/set aside, to be tried/);
  const last = await report(490, -25);
  expect(last).toMatchObject({
    vs_parent: { score: { finding: "unclear" } },
    next: expect.stringContaining("later items build on it"),
  });

  const { next } = await run.finish({ branch: last.branch });
  expect(next).toContain(
    `The last step showed no clear gain. If that code is not worth having, call evo_finish with branch '${clear.branch}'`,
  );
  const shorter = await run.finish({ branch: clear.branch });
  expect(git(run.repo, "show", `${shorter.result_branch}:params`)).toBe("V=500");
  expect(shorter.next).not.toContain("no clear gain");
});

test("the commit gives a noisy step's interval, and says why its gain is not that of the two means", async () => {
  const run = await noisyRun([0, 4, 2]);
  await run.measure("V=500");
  write(run.out, { noise: [0, 4, 2, 900, 1, 3, 0, 2, 4, 1, 3, 0, 2].join(" "), trace: "" });
  const { result_branch } = await run.finish();
  const body = git(run.repo, "log", "-1", "--format=%b", result_branch).replace(/\s+/g, " ");
  expect(body).toMatch(/% better, \+4\d\.\d% to \+5\d\.\d%\)/);
  expect(body).toContain("differs from that of the two means");
});

test("evo status gives the gain from runs side by side, though the machine has slowed since the baseline", async () => {
  const run = await noisyRun([0, 4, 2]);
  write(run.out, { noise: "1000 1004 1002" });
  await run.measure("V=500");
  const { stdout } = await evo(["status"], { cwd: run.repo, env: run.env });
  expect(stdout).toMatch(/Best in search +score 150\d \(gain \+2[45]\.\d%\)/);
  expect(stdout).not.toContain("worse");
});
