// The engine's front door. Code outside the engine imports from here, and from no other file in it.

export { noiseWarnings, type Resolution, resolutionOf, STEADIER } from "./baseline/resolution.ts";
export { describeStep, factOf, stepsTo } from "./briefs/experience.ts";
export { describeLoss } from "./briefs/profile.ts";
export { lessonList, reflect } from "./briefs/reflect.ts";
export { caseGains } from "./briefs/setting.ts";
export { briefPath } from "./briefs/write-brief.ts";
export type { Checked } from "./evaluate/evaluate.ts";
export { evaluate } from "./evaluate/evaluate.ts";
export { executorOf, runTask, siteResult, withTurn } from "./evaluate/run-job.ts";
export { acceptResult } from "./finish/accept.ts";
export { finish } from "./finish/finish.ts";
export { placeResult } from "./finish/scripts.ts";
export { verify } from "./finish/verify.ts";
export { assignAuthor, recordAuthorship } from "./generation/authorship.ts";
export { type Batch, type FollowUp, nextBatch, openItems, refill } from "./generation/batch.ts";
export type { Wish } from "./generation/choice.ts";
export { currentItems, selectGeneration } from "./generation/select.ts";
export { GENE_FORM, learnGene } from "./genes/learn.ts";
export { clearlyBeats, resultOf } from "./genes/result.ts";
export { describeRevision } from "./revise/changes.ts";
export { addGuards, isDriven, reviseRun } from "./revise/revise.ts";
export { fileEdits } from "./revise/settings-file.ts";
export { type Patience, STILL_RUNNING } from "./run/background.ts";
export { progressOf, secondsSpent, stopReason } from "./run/budget.ts";
export { correctnessChecks, NOTHING_CHECKS } from "./run/checks.ts";
export { drySpell } from "./run/dry-spell.ts";
export { byObjective, clearGains, describeVsSeed, GAIN_SOURCES, vsParent, vsSeed } from "./run/gains.ts";
export { openRun, runsAround } from "./run/open.ts";
export { presenceOf } from "./run/presence.ts";
export { resumeRun } from "./run/resume.ts";
export {
  attach,
  change,
  lockPath,
  memoryRoot,
  type Run,
  runFolder,
  seedBranch,
  seedOf,
  stateOf,
  targetSpecs,
  updateRun,
  variantNamed,
  withRunLock,
} from "./run/run.ts";
export { commitSeed } from "./run/seed.ts";
export { Session } from "./run/session.ts";
export { standings } from "./run/standings.ts";
export { startRun } from "./run/start.ts";
export { isVerifying, type Status, shownTemperature, statusOf } from "./run/status.ts";
export { comparisonOf, referenceOf } from "./submit/compare.ts";
export { discardEdits, editablePaths, precheck } from "./submit/precheck.ts";
export { checkFitness } from "./submit/record.ts";
export { evaluatedLike, rejectEdit, reportResult, reviewEdit } from "./submit/reported.ts";
export { pathsIn, rulesOf, seedRules, withScripts } from "./submit/rules.ts";
export type { Submission } from "./submit/submit.ts";
export { missingTargets } from "./targets/check-targets.ts";
export { profileOf } from "./targets/profiles.ts";
export { boostTarget, freezeTarget, registerTargets } from "./targets/targets.ts";
export { cleanRun } from "./workspace/clean.ts";
export { poolFolder } from "./workspace/layout.ts";
export { logFolder } from "./workspace/logs.ts";
export { winnerOutputs } from "./workspace/outputs.ts";
export { directoryOf, slotLockPath, worktreeAt, worktreeNamed, worktreeOf } from "./workspace/pool.ts";
