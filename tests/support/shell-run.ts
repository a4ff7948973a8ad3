import { existsSync } from "node:fs";
import { join } from "node:path";
import { startServer } from "./evo.ts";
import { isolatedEnv, makeRepo, read, scratch, write } from "./scratch.ts";
import { PLAIN_SEARCH } from "./settings.ts";

interface ShellProject {
  /** The seed's `params`, the one target: shell assignments that every command can source. */
  seed?: string;
  /** Runs after `params` is sourced. `$OUT` is a folder outside the project. */
  bench?: string;
  env?: Record<string, string>;
}

/** A run with `settings` as its evo.yaml. Unless they say otherwise, the baseline is one sample and no probe. */
export async function startShellRun(
  settings = {},
  { seed = "V=100", bench = 'echo "score: $V"', env }: ShellProject = {},
) {
  const config = {
    benchmark_cmd: "sh bench.sh",
    targets: [{ id: "params", file: "params" }],
    pop_size: 4,
    ...PLAIN_SEARCH,
    ...settings,
  };
  const repo = makeRepo({
    params: `${seed}\n`,
    "bench.sh": `. ./params\n${bench}\n`,
    "evo.yaml": JSON.stringify(config),
  });
  const out = env?.OUT ?? scratch("out");
  const fullEnv = isolatedEnv({ OUT: out, ...env });
  const server = await startServer(repo, fullEnv);
  const { call } = server;
  const { seed_branch } = await call("evo_init", { repo_path: repo });
  const edited = async (params) => {
    const [item] = (await call("evo_next_batch")).batch;
    write(item.worktree, { params: `${params}\n` });
    return item.branch;
  };
  return {
    ...server,
    repo,
    env: fullEnv,
    out,
    seedBranch: seed_branch,
    baseline: () => call("evo_evaluate", { branch: seed_branch, wait_seconds: 100 }),
    measure: async (params) => call("evo_evaluate", { branch: await edited(params), wait_seconds: 100 }),
    report: async (params, ...fitness_values) =>
      call("evo_report_fitness", { branch: await edited(params), fitness_values }),
    finish: (options = {}) => call("evo_finish", { wait_seconds: 100, ...options }),
    /** The words that commands have appended to a file in `$OUT`. */
    trace: (name = "trace") => (existsSync(join(out, name)) ? read(out, name).trim().split(/\s+/) : []),
  };
}
