import { startServer } from "../support/evo.ts";
import { startShellRun } from "../support/shell-run.ts";

/** A finished run that went from 100 to 60 in two steps, behind a server with the research tools. */
export async function finishedResearchRun(settings = {}) {
  const run = await startShellRun(
    { pop_size: 1, ...settings },
    { seed: "A=50\nB=50", bench: 'echo "score: $((A + B))"' },
  );
  await run.baseline();
  await run.measure("A=30\nB=50");
  await run.measure("A=30\nB=30");
  const result = await run.finish();
  const server = await startServer(run.repo, run.env, ["--toolsets", "research"]);
  return { ...server, coreCall: run.call, repo: run.repo, env: run.env, out: run.out, result };
}
