import { keepStart, oneLine } from "../../base/clip.ts";
import { EvoError, UsageError } from "../../base/errors.ts";
import { type Run, stateOf } from "../../engine/index.ts";
import { git, gitResult } from "../../git/command.ts";
import { changesBetween } from "../../git/objects.ts";
import { withoutCredentials } from "../../onboarding/hunt/credentials.ts";
import type { RunResult } from "../../store/runs.ts";
import { reportOf } from "../report/data.ts";
import { pullRequestBody } from "../report/formats.ts";
import { type Destination, destinationOf } from "./github.ts";
import { fetchTip, gitSetting, openRemote, openUpstream, type Remote } from "./remote.ts";

/** GitHub refuses a longer one. */
const MAX_BODY_BYTES = 65_000;

export interface PullRequestOptions {
  remote?: string;
  repo?: string;
  base?: string;
  branch?: string;
  unverified?: boolean;
  includeLocal?: boolean;
}

export interface Plan {
  remote: Remote;
  destination: Destination;
  base: string;
  branch: string;
  commit: string;
  needsPush: boolean;
  title: string;
  body: string;
  diffStat: string;
  warnings: string[];
}

function resultOf(run: Run, allowUnverified = false): { result: RunResult; commit: string; branch: string } {
  const { result } = stateOf(run);
  if (!result)
    throw new EvoError(`Run ${run.id} is not finished.`, "Finish it with `evo run --resume` or `evo call evo_finish`.");
  if (!result.resultCommit || !result.resultBranch)
    throw new EvoError(`Run ${run.id} found no improvement.`, "There is nothing to propose.");
  if (result.verdict !== "improved" && !allowUnverified)
    throw new EvoError(
      `The result is unverified. ${result.reason}`,
      "Verify it with `evo call evo_finish`, or pass --unverified.",
    );
  return { result, commit: result.resultCommit, branch: result.resultBranch };
}

async function isAncestor(root: string, commit: string, of: string): Promise<boolean> {
  return (await gitResult(root, ["merge-base", "--is-ancestor", commit, of])).exitCode === 0;
}

async function commitsBeyond(root: string, commit: string, tips: Iterable<string>): Promise<string[]> {
  const input = [commit, ...[...tips].map((tip) => `^${tip}`), ""].join("\n");
  const log = await git(root, ["log", "--no-show-signature", "--format=%h %s", "--ignore-missing", "--stdin"], {
    input,
  });
  return log.split("\n").filter(Boolean);
}

/** What the push would publish besides the result. */
async function localWork(run: Run, parent: string, published: readonly string[], baseTip: string): Promise<string[]> {
  const { root } = run.repo;
  const { headCommit } = stateOf(run);
  if ((await commitsBeyond(root, parent, published)).length === 0) return [];
  const notOnBase = new Set((await changesBetween(root, baseTip, parent)).map(({ path }) => path));
  const files = (await changesBetween(root, headCommit, parent))
    .map(({ path }) => path)
    .filter((path) => notOnBase.has(path));
  const commits = await commitsBeyond(root, headCommit, published);
  return [
    ...(commits.length > 0 ? [`${commits.length} unpushed commit(s): ${oneLine(commits.join("; "), 600)}`] : []),
    ...(files.length > 0 ? [`work that was uncommitted when the run began: ${oneLine(files.join(", "), 600)}`] : []),
  ];
}

async function usualBase(root: string, current: string, remote: Remote): Promise<string> {
  const tracked = (await gitSetting(root, `branch.${current}.merge`)).replace("refs/heads/", "");
  return [tracked, current].find((name) => remote.heads.has(name)) ?? remote.defaultBranch ?? current;
}

/** Works out what would be pushed where, or refuses. It changes nothing on the remote. */
export async function planPullRequest(run: Run, options: PullRequestOptions): Promise<Plan> {
  const { root } = run.repo;
  const { commit, branch: resultBranch } = resultOf(run, options.unverified);
  const branch = options.branch ?? resultBranch;
  if (branch.startsWith("-") || (await gitResult(root, ["check-ref-format", `refs/heads/${branch}`])).exitCode !== 0)
    throw new UsageError(`'${oneLine(branch)}' is not a branch name.`, "Give another with --branch.");
  const checkedOut = await git(root, ["branch", "--show-current"]);
  const current = checkedOut === branch ? "" : checkedOut;
  const remote = await openRemote(root, current, options.remote);
  const destination = destinationOf(remote, options.repo);
  const upstream = await openUpstream(root, remote, destination);
  const base = options.base ?? (await usualBase(root, current, upstream));
  const baseTip = await fetchTip(root, upstream, base);
  if (await isAncestor(root, commit, baseTip))
    throw new EvoError(`${base} on ${upstream.name} already holds the result.`, "There is nothing to propose.");
  if ((await gitResult(root, ["merge-base", baseTip, commit])).exitCode !== 0)
    throw new EvoError(`${base} on ${upstream.name} shares no history with the result.`, "Pass --base or --remote.");

  const needsPush = !remote.heads.has(branch);
  if (!needsPush && !(await isAncestor(root, commit, await fetchTip(root, remote, branch))))
    throw new EvoError(
      `${remote.name} has a different branch named ${branch}, which Evo never overwrites.`,
      "Choose a new name with --branch.",
    );
  const published = [...remote.heads.values(), ...upstream.heads.values()];
  const local = needsPush ? await localWork(run, `${commit}^`, published, baseTip) : [];
  if (local.length > 0 && !options.includeLocal) {
    throw new EvoError(
      `The push would publish more than the result:\n${local.map((work) => `- ${work}\n`).join("")}`,
      "Commit and push that yourself first, or pass --include-local.",
    );
  }
  const others = (await commitsBeyond(root, `${commit}^`, [baseTip])).length;
  return {
    remote,
    destination,
    base,
    branch,
    commit,
    needsPush,
    title: await git(root, ["show", "--no-patch", "--no-show-signature", "--format=%s", commit]),
    body: keepStart(withoutCredentials(pullRequestBody(await reportOf(run)), process.env), MAX_BODY_BYTES),
    diffStat: await git(root, [
      "diff",
      "--stat=100,70,50",
      "--no-color",
      "--no-relative",
      `${baseTip}...${commit}`,
      "--",
    ]),
    warnings: [
      ...local.map((work) => `This also publishes ${work}.`),
      ...(others > 0 ? [`Besides the result, the pull request holds ${others} commit(s) that ${base} lacks.`] : []),
    ],
  };
}
