import { join, relative, resolve } from "node:path";
import { customAlphabet } from "nanoid";
import { resolveSettings } from "../../config/file.ts";
import type { SettingsInput } from "../../config/settings.ts";
import { checkExecutor } from "../../executors/registry.ts";
import { GitError } from "../../git/command.ts";
import { listFiles, standIn, treeOf } from "../../git/objects.ts";
import { readRefs, updateRefs } from "../../git/refs.ts";
import {
  excludeFolders,
  headCommit,
  openRepository,
  projectDir,
  type Repository,
  toProjectPath,
} from "../../git/repository.ts";
import { checkSandbox } from "../../measure/sandbox/sandbox.ts";
import { readyToMeasure } from "../../measure/settings-check.ts";
import { chooseMemoryDir, claimMemoryDir, USUAL_MEMORY_DIR } from "../../memory/directory.ts";
import { startSearch } from "../../search/state.ts";
import { type RunRecord, runs } from "../../store/runs.ts";
import { SEED_GENERATION, variants } from "../../store/variants.ts";
import { recordBaseline } from "../baseline/record-baseline.ts";
import { refuseReported } from "../cases/policy.ts";
import { inheritMemory } from "../generation/write-memory.ts";
import { noteSettingsFile } from "../revise/settings-file.ts";
import { checkFitness } from "../submit/record.ts";
import { checkTargetIds, missingTargets, missingTargetsError, targetWarnings } from "../targets/check-targets.ts";
import { storeTargets } from "../targets/targets.ts";
import { runsHere } from "../workspace/layout.ts";
import { correctnessChecks, NOTHING_CHECKS } from "./checks.ts";
import { closeDeadRuns } from "./dead-runs.ts";
import { attend } from "./presence.ts";
import { attach, change, type Run, seedBranch, updateRun } from "./run.ts";
import { commitSeed, seedWarnings, submoduleWarnings, uncommittedWork } from "./seed.ts";
import type { Session } from "./session.ts";

const newRunId = customAlphabet("0123456789abcdefghjkmnpqrstvwxyz", 8);
const PLAIN_NAMES = ["seed-baseline", "best-overall", "best-gen-*", "gen-[0-9]*", "gen-[0-9]*/**"];

export interface StartRequest {
  path: string;
  settings: SettingsInput;
  configPath?: string | undefined;
  seedFitness?: readonly number[] | undefined;
}

/** Tags the seed and returns the run's ref prefix. Of two runs that start at once, only one can create the tag. */
async function claimRefs(repo: Repository, runId: string, seed: string): Promise<string> {
  const commit = await standIn(repo.root, seed);
  const tagSeed = async (refPrefix: string): Promise<string> => {
    await updateRefs(repo.root, [{ kind: "create", ref: `refs/tags/${seedBranch({ refPrefix })}`, commit }]);
    return refPrefix;
  };
  const taken = await readRefs(
    repo.root,
    PLAIN_NAMES.flatMap((name) => [`refs/heads/${name}`, `refs/tags/${name}`]),
  );
  if (taken.size > 0) return tagSeed(`run-${runId}/`);
  return tagSeed("").catch((error: unknown) => {
    if (error instanceof GitError) return tagSeed(`run-${runId}/`);
    throw error;
  });
}

export async function startRun(session: Session, request: StartRequest): Promise<Run> {
  const { db } = session;
  const repo = await openRepository(resolve(session.cwd, request.path));
  const head = await headCommit(repo);
  const settings = readyToMeasure(
    await resolveSettings(projectDir(repo), request.settings, request.configPath),
    projectDir(repo),
  );
  if (runsHere(settings)) await checkSandbox(settings, projectDir(repo));
  if (request.configPath) {
    const path = relative(projectDir(repo), resolve(projectDir(repo), request.configPath));
    if (!path.startsWith("..")) settings.protected_patterns = [...settings.protected_patterns, `/${path}`];
  }
  const targets = settings.targets ?? [];
  checkTargetIds(targets, []);
  if (request.seedFitness) refuseReported(settings);
  if (request.seedFitness) checkFitness(request.seedFitness, settings.objectives);
  if (settings.goal_values) checkFitness(settings.goal_values, settings.objectives);
  const seed = await commitSeed(repo, head, settings);
  const missing = await missingTargets(repo, seed, targets);
  if (missing.length > 0) throw missingTargetsError(missing);

  const tracked = [...(await listFiles(repo.root, seed)).keys()].map((path) => toProjectPath(repo, path));
  const memoryDir = chooseMemoryDir(projectDir(repo), tracked);
  const warnings = [
    ...seedWarnings(await uncommittedWork(repo, head, seed, settings)),
    ...(await submoduleWarnings(repo)),
    ...targetWarnings(settings, targets),
    ...(correctnessChecks(settings).length > 0 ? [] : [NOTHING_CHECKS]),
    ...checkExecutor(settings, session.stateDir),
  ];
  if (memoryDir !== USUAL_MEMORY_DIR)
    warnings.push(`The repository has its own memory/, so Evo's is in ${memoryDir}/.`);
  const tree = await treeOf(repo.root, seed);

  await closeDeadRuns(session, repo);
  const id = newRunId();
  excludeFolders(repo, memoryDir === USUAL_MEMORY_DIR ? [".evo", memoryDir] : [".evo"]);
  claimMemoryDir(join(projectDir(repo), memoryDir));
  const record: RunRecord = {
    id,
    repo,
    settings,
    refPrefix: await claimRefs(repo, id, seed),
    memoryDir,
    headCommit: head,
    seedCommit: seed,
    status: "active",
    generation: 0,
    totalEvals: 0,
    attempts: 0,
    benchmarkRuns: 0,
    spareRepeats: 0,
    pause: null,
    search: startSearch({ id: 0, costs: [] }),
    baseline: null,
    warnings,
    result: null,
    ablation: null,
    unpublished: false,
    clockStart: Date.now(),
    createdAt: new Date().toISOString(),
  };
  const run = attach(session, record);
  change(run, "run_started", { seed }, () => {
    runs.insert(db, record);
    const seedId = variants.insert(db, {
      runId: id,
      branch: seedBranch(run),
      generation: SEED_GENERATION,
      operation: "seed",
      parents: [],
      baseCommit: seed,
      needsEdit: false,
      conflicts: [],
      slot: 0,
      ready: false,
      commit: seed,
      tree,
      status: "open",
      life: "new",
    });
    updateRun(run, { search: startSearch({ id: seedId, costs: [] }) });
    storeTargets(run, targets);
    if (request.seedFitness) recordBaseline(run, { source: "reported", samples: [{ values: request.seedFitness }] });
  });
  await noteSettingsFile(run, request.configPath);
  for (const target of targets) await inheritMemory(run, target);
  session.startedRunId = id;
  attend(run);
  return run;
}
