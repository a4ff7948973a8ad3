import { type Run, stateOf } from "../../engine/index.ts";

function quoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Shell commands, from the top of the repository, that measure the seed and then the winner without Evo. */
export function reproduction(run: Run, winnerCommit: string, resultBranch: string | null): string[] {
  const { headCommit, seedCommit } = stateOf(run);
  // The result branch may lack a benchmark that was never committed.
  const revision = (seedCommit === headCommit && resultBranch) || winnerCommit;
  const { setup_cmd, build_cmd, test_cmd, benchmark_cmd, suite, link_paths } = run.settings;
  const instances = suite?.instances.map(quoted).join(" ");
  const benchmark = instances
    ? `for EVO_INSTANCE in ${instances}; do export EVO_INSTANCE; (${benchmark_cmd}); done`
    : benchmark_cmd;
  // The benchmark of a prompt works only inside Evo.
  const steps = run.settings.prompt ? ["evo measure"] : [setup_cmd, build_cmd, test_cmd, benchmark];
  const commands = steps.flatMap((command) => command || []);
  const script = commands.map((command) => (/[;&|#\n]|\bcd\b/.test(command) ? `(${command}\n)` : command)).join(" && ");
  const results =
    'EVO_RESULTS_DIR="$(mktemp -d)"; EVO_RESULT_FILE="$EVO_RESULTS_DIR/result.json"; export EVO_RESULTS_DIR EVO_RESULT_FILE';
  const readsFiles =
    !run.settings.prompt &&
    stateOf(run).baseline?.pins.benchmark?.metrics.some(({ source }) => source.startsWith("result"));
  return [
    ...(link_paths.length > 0
      ? [`# Link these into each checkout, as well as any dependencies: ${link_paths.map(quoted).join(" ")}`]
      : []),
    ...(readsFiles ? [results] : []),
    ...Object.entries({ before: seedCommit, after: revision }).flatMap(([side, commit]) => [
      `git worktree add --detach .evo/${side} ${quoted(commit)}`,
      `(cd ${quoted(`.evo/${side}/${run.repo.prefix}`)} && ${script}${readsFiles ? ' && cat "$EVO_RESULTS_DIR"/*.json' : ""})`,
      `git worktree remove --force .evo/${side}`,
    ]),
  ];
}
