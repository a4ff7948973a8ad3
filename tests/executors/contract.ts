// What the engine counts on from every executor. The local one is held to it in `npm test`, the others in tests/cluster.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { resolveSettings } from "../../src/config/file.ts";
import { openExecutor } from "../../src/executors/registry.ts";
import { openRepository } from "../../src/git/repository.ts";
import { switchWorktree } from "../../src/git/worktree.ts";
import { outputsFolder } from "../../src/measure/artifacts.ts";
import { runJob } from "../../src/measure/runner.ts";
import { Database } from "../../src/store/database.ts";
import { git, makeRepo, read, scratch, write } from "../support/scratch.ts";

const NEVER = new AbortController().signal;
const PATIENCE = { timeout: 120_000 };
const MEASURE = {
  kind: "measure",
  checks: ["setup", "build", "test"],
  cascade: "seed",
  repeat: { kind: "fixed", samples: 1 },
};

const BENCH = `. ./params
echo "bench:$V:$EVO_SEED" >> "$OUT/trace"
[ -z "$HANG" ] || { sleep 200 & echo $! > "$OUT/pid"; wait; }
[ -z "$TAMPER" ] || echo >> bench.sh
echo "plot $V" > "$EVO_RESULTS_DIR/plot.txt"; echo "model $V" > model.bin; echo "said $V" > /dev/stderr
echo '{"score": '$V', "builds": '$(wc -l < cache/builds)', "private": {"hidden": 7}, "text_feedback": "Zoë says hi"}'`;

function isRunning(pid) {
  return existsSync(`/proc/${pid}`) && !/\) Z /.test(read(`/proc/${pid}/stat`));
}

export async function open(setUp) {
  const { settings: own, env = {} } = await setUp();
  for (const [name, value] of Object.entries<string>(env)) vi.stubEnv(name, value);
  const [out, folder, stateDir] = [scratch("out"), scratch("run"), scratch("state")];
  const root = makeRepo({ params: "V=100\n", "bench.sh": `OUT='${out}'\n${BENCH}\n` });
  const noted = (stage) => `. ./params; echo ${stage}:$V >> '${out}/trace'`;
  const settings = await resolveSettings(root, {
    setup_cmd: noted("setup"),
    build_cmd: `${noted("build")}; mkdir -p cache; echo >> cache/builds; [ -z "$BROKEN" ] || { echo no good; exit 1; }`,
    benchmark_cmd: "sh bench.sh",
    compare_cmd: "echo same $EVO_SEED",
    holdout_cmd: '. ./params; echo "score: $((V + 1))"',
    artifacts: ["model.bin"],
    seed: 1,
    ...own,
  });
  const [repo, seedCommit, db] = [await openRepository(root), git(root, "rev-parse", "HEAD"), new Database(stateDir)];
  // The executor is tried without a run of the engine's.
  db.statement("PRAGMA foreign_keys = OFF").run();
  const executor = await openExecutor({ runId: "run", repo, seedCommit, settings, folder, stateDir, db });
  onTestFinished(async () => {
    await executor.cancelAll?.();
    await executor.close?.();
    db.close();
    vi.unstubAllEnvs();
  });

  const siteOf = (name, commit) => {
    const worktree = { repo, root: join(folder, name), links: [], caches: ["cache"] };
    return { worktree, commit, watched: ["bench.sh"] };
  };
  return {
    out,
    executor,
    seedSite: (name) => siteOf(name, seedCommit),
    async variant(params, name = "work") {
      write(root, { params: `${params}\n` });
      git(root, "commit", "--allow-empty", "-qam", "Variant");
      const site = { ...siteOf(name, git(root, "rev-parse", "HEAD")), logDir: join(scratch("logs"), "logs") };
      await switchWorktree(site.worktree, site.commit);
      return site;
    },
    jobOf: (sites, more = {}) => ({ task: MEASURE, sites, settings, pins: {}, randomSeed: 5, ...more }),
    run: (job, signal = NEVER) => executor.withTurn(signal, (turn) => turn.run(job)),
    /** What ran since the last call. */
    trace() {
      const words = read(out, "trace").trim().split("\n");
      write(out, { trace: "" });
      return words;
    },
  };
}

/** Without what depends on the machine, and without fields that say nothing. */
function comparable(result) {
  const isEmpty = (key, value) => /^(wall_)?seconds$|^idleTestSeconds$|^machine$/.test(key) || value?.length === 0;
  return JSON.parse(JSON.stringify(result, (key, value) => (isEmpty(key, value) ? undefined : value)));
}

const machinesOf = (...sides) => new Set(sides.flatMap(({ samples }) => samples.map(({ machine }) => machine)));

/** `setUp` gives the executor's settings and environment, and may start what it needs for the length of a test. */
export function executorContract(setUp) {
  test("contract: a job gives what it gives when run directly, with its logs and artifacts", async () => {
    const { variant, jobOf, run, trace } = await open(setUp);
    const direct = await runJob(jobOf([await variant("V=50", "direct")]), { machine: "here", env: {} }, NEVER);
    const steps = trace();
    const site = await variant("V=50");
    const result = await run(jobOf([site]));
    expect(result.sites[0].samples).toMatchObject([
      { values: [50], privateMetrics: { hidden: 7 }, feedback: "Zoë says hi" },
    ]);
    expect(comparable(result)).toEqual(comparable(direct));
    expect(trace()).toEqual(steps);
    expect(read(site.logDir, "benchmark.log")).toContain("said 50");
    expect(read(site.logDir, "artifacts/plot.txt")).toBe("plot 50\n");
    expect(read(outputsFolder(site.logDir), "model.bin")).toBe("model 50\n");
  });

  test("contract: pairs share a machine and a random seed, builds stay warm, and verification starts afresh", async () => {
    const { variant, seedSite, jobOf, run, trace } = await open(setUp);
    const race = { patience: 2, allowance: 2, noise: [{ scatter: [], unit: 1 }] };
    const base = { site: seedSite("base"), checks: MEASURE.checks, race, alike: [] };
    const paired = { task: { ...MEASURE, cascade: "variant" }, parent: base };
    await run(jobOf([await variant("V=60")], paired));
    expect(trace().slice(0, 4)).toEqual(["setup:60", "build:60", "setup:100", "build:100"]);

    const { sites, parent, pins } = await run(jobOf([await variant("V=40")], paired));
    expect(sites[0].samples[0]).toMatchObject({ values: [40], metrics: { builds: 2 } });
    expect(parent.samples.map(({ values }) => values)).toEqual(sites[0].samples.map(() => [100]));
    expect(machinesOf(sites[0], parent).size).toBe(1);
    const [build, ...firstPair] = trace().slice(0, 3);
    const randomSeed = firstPair[0].split(":")[2];
    expect([build, ...firstPair.sort()]).toEqual(["build:40", `bench:100:${randomSeed}`, `bench:40:${randomSeed}`]);

    const { objectives } = jobOf([]).settings;
    const test = { objectives, maxPairs: 3, alpha: 0.05, expected: { before: [100], after: [40] } };
    const both = [await variant("V=100", "verify-0"), await variant("V=40", "verify-1")];
    const verified = await run(jobOf(both, { task: { kind: "compare", test, holdout: true }, pins }));
    expect(
      verified.sites.map(({ holdout, samples }) => [holdout, samples[0].values, samples[0].metrics.builds]),
    ).toEqual([
      [[101], [100], 1],
      [[41], [40], 1],
    ]);
    expect(machinesOf(...verified.sites).size).toBe(1);
  });

  test("contract: a cancelled job leaves no process, and a variant's faults are results", async () => {
    const { out, variant, jobOf, run } = await open(setUp);
    const stop = new AbortController();
    const cancelled = run(jobOf([await variant("V=1 HANG=1")]), stop.signal).catch((error) => error);
    await expect.poll(() => read(out, "pid"), PATIENCE).toMatch(/\d\n/);
    stop.abort(new Error("Stopped"));
    expect(await cancelled).toBe(stop.signal.reason);
    await expect.poll(() => isRunning(read(out, "pid").trim()), PATIENCE).toBe(false);

    const outcomeOf = async (params) => (await run(jobOf([await variant(params)]))).sites[0];
    expect((await outcomeOf("V=1 BROKEN=1")).failure).toMatchObject({
      stage: "build",
      feedback: expect.stringContaining("no good"),
    });
    expect((await outcomeOf("V=1 TAMPER=1")).changed).toEqual(["bench.sh"]);
  });
}
