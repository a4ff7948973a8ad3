import { oneLine } from "../../base/clip.ts";
import { UsageError } from "../../base/errors.ts";
import { tryLock, withLock } from "../../base/lock.ts";
import { type Settings, type SettingsInput, settingsInputSchema, withDefaults } from "../../config/settings.ts";
import { validate } from "../../config/validate.ts";
import { projectDir } from "../../git/repository.ts";
import { readyToMeasure } from "../../measure/settings-check.ts";
import { lastEventTime } from "../../store/history.ts";
import { type Changes, type Revision, RUN_REVISED } from "../../store/revisions.ts";
import { isCharged, variantById } from "../../store/variants.ts";
import { writeBrief } from "../briefs/write-brief.ts";
import { openItems } from "../generation/batch.ts";
import { publish } from "../generation/publish.ts";
import { currentItems } from "../generation/select.ts";
import { stopReason } from "../run/budget.ts";
import { change, lockPath, type Run, seedOf, stateOf, updateRun, withRunLock } from "../run/run.ts";
import { standings } from "../run/standings.ts";
import { checkFitness } from "../submit/record.ts";
import { slotLockPath } from "../workspace/pool.ts";
import { changesFrom, changesTerms, isRevisable, voidsVerdict } from "./changes.ts";
import { proposalsFor } from "./proposals.ts";
import { renewProfiles } from "./reprofile.ts";
import { type Reranking, rerank } from "./rerank.ts";

export interface RevisionRequest extends Pick<Revision, "by" | "reason"> {
  set?: SettingsInput | undefined;
  /** Settings that go back to their defaults. */
  unset?: readonly string[] | undefined;
  /** Entries to put after those that the run has. */
  add?: Pick<SettingsInput, "directions" | "constraints"> | undefined;
  /** Cuts the budget to the evaluations that are spent or under way. */
  stop?: boolean | undefined;
}

export type Revised = Omit<Revision, "at">;

/** Whether an `evo run` is at work on the run. */
export function isDriven(run: Run): boolean {
  const release = tryLock(lockPath(run, "unattended"));
  release?.();
  return !release;
}

function refuseFixed(names: readonly string[]): void {
  const fixed = names.filter((name) => !isRevisable(name));
  if (fixed.length === 0) return;
  throw new UsageError(
    `A run that has started cannot change ${fixed.join(", ")}.`,
    fixed.includes("targets") ? "Add targets with evo_register_targets, or start a new run." : "Start a new run.",
  );
}

/** The settings that a request would give the run. Throws if it cannot have them. */
export function revisedSettings(run: Run, { set = {}, unset = [], add = {} }: RevisionRequest): Settings {
  const valid = (given: SettingsInput): SettingsInput =>
    validate(settingsInputSchema, given, "settings", "Correct them and try again.");
  const unknown = unset.find((name) => !Object.hasOwn(settingsInputSchema.shape, name));
  if (unknown !== undefined)
    throw new UsageError(`There is no setting '${oneLine(unknown)}'.`, "Name it as evo.yaml does.");
  refuseFixed(unset);
  const { benchmark_cmd, seed } = run.settings;
  const kept = Object.fromEntries(Object.entries(run.settings).filter(([name]) => !unset.includes(name)));
  const settings = withDefaults({ benchmark_cmd, seed, ...kept, ...valid(set) });
  for (const list of ["directions", "constraints"] as const) {
    const added = valid(add)[list]?.map((entry) => entry.trim());
    if (added?.includes("")) throw new UsageError(`An entry of ${list} is empty.`, "Write it out, or leave it out.");
    if (added) settings[list] = [...new Set([...settings[list], ...added])];
  }
  const changes = changesFrom(run.settings, settings);
  refuseFixed(Object.keys(changes));
  if (settings.per_case && changesTerms(changes)) {
    throw new UsageError(
      "A run on cases ranks its variants case by case, so it cannot change its objectives, constraints, checks or scope.",
      "Start a new run for that. Its budgets, directions and authors can change.",
    );
  }
  if ("objectives" in changes) {
    // Goal values go by position, so the old ones would be read as goals for other objectives.
    if (!set.goal_values) delete settings.goal_values;
    readyToMeasure(settings, projectDir(run.repo));
  }
  if (settings.goal_values) checkFitness(settings.goal_values, settings.objectives);
  return settings;
}

/** What an unattended run has under way is paid for, so its budget always leaves room to record that. */
function budgetFor(run: Run, asked: number, { stop, by }: RevisionRequest): number {
  const { totalEvals, status } = stateOf(run);
  const committed = Math.max(1, totalEvals + openItems(run).length);
  if (stop) return status === "finished" ? asked : Math.min(asked, committed);
  if (asked < totalEvals)
    throw new UsageError(`Run ${run.id} has already spent ${totalEvals} evaluations.`, "Give at least that many.");
  return asked < run.settings.max_fe && by !== "resume" && isDriven(run) ? Math.max(asked, committed) : asked;
}

/** Takes a finished run up again if it has more to do: to search on, or to give a verdict on new terms. */
function reopen(run: Run, changes: Changes, notes: string[]): boolean {
  const state = stateOf(run);
  const reopened = {
    status: "active",
    result: null,
    search: { ...state.search, sinceGain: 0 },
    clockStart: state.clockStart + Date.now() - lastEventTime(run.db, run.id),
  } as const;
  const stop = stopReason(run, { ...state, ...reopened });
  if (stop && !voidsVerdict(changes)) {
    notes.push(`The run stays finished. ${stop}`);
    return false;
  }
  updateRun(run, { ...reopened, ablation: null });
  return true;
}

/** Stores the settings and logs the revision, in one transaction. Hold the run's lock. */
function store(run: Run, asked: Settings, request: RevisionRequest, reranking?: Reranking): Revised {
  const { by, reason, stop } = request;
  const { status, totalEvals, result } = stateOf(run);
  const settings = { ...asked, max_fe: budgetFor(run, asked.max_fe, request) };
  const changes = changesFrom(run.settings, settings);
  const revised: Revised = {
    evaluations: totalEvals,
    by,
    reason,
    changes,
    reopened: false,
    notes: reranking?.notes ?? [],
  };
  const changed = Object.keys(changes).length > 0;
  // A plain resume repeats the result, unless the run ended only because its authors failed, as in an outage.
  const wantsMore = changed || by !== "resume" || result?.stopReason.includes("gave no usable edit") === true;
  const asksToReopen = status === "finished" && !stop && wantsMore;
  if (!changed && !asksToReopen) return revised;
  if (settings.max_fe > asked.max_fe) revised.notes.push("The budget leaves room for the variants under way.");
  // The log's entry is written last, so it holds what is filled in here.
  change(run, RUN_REVISED, revised, () => {
    reranking?.store();
    updateRun(run, { settings, search: { ...stateOf(run).search, sinceGain: 0 } });
    revised.reopened = asksToReopen && reopen(run, changes, revised.notes);
  });
  return revised;
}

/** Holds each lock in turn, and then does the work. */
function withLocks<T>([first, ...rest]: string[], work: () => Promise<T> | T, signal: AbortSignal): Promise<T> | T {
  return first === undefined ? work() : withLock(first, () => withLocks(rest, work, signal), signal);
}

/** Waits for the measuring under way, which is on the old terms, and lets no more start until the new ones hold. */
async function onNewTerms(
  run: Run,
  settings: Settings,
  request: RevisionRequest,
  signal: AbortSignal,
): Promise<Revised> {
  const seed = seedOf(run);
  // The baseline's measuring takes the run's lock while it holds its worktree's.
  const first = [
    lockPath(run, "calibrate"),
    ...(isCharged(seed) ? [] : [slotLockPath(run, seed)]),
    lockPath(run, "run"),
  ];
  const rank = async (): Promise<Revised> => {
    budgetFor(run, settings.max_fe, request);
    const changes = changesFrom(run.settings, settings);
    const reranking = isCharged(seedOf(run)) ? await rerank(run, { ...run, settings }, changes, signal) : undefined;
    return store(run, settings, request, reranking);
  };
  return withLocks(
    first,
    async () => {
      await publish(run);
      const slots = currentItems(run).map((item) => slotLockPath(run, item));
      const revised = await withLocks(
        [...new Set(slots)].filter((path) => !first.includes(path)),
        rank,
        signal,
      );
      if ("build_cmd" in revised.changes) await renewProfiles(run, signal);
      await publish(run);
      for (const item of openItems(run)) if (item.ready && item.needsEdit) await writeBrief(run, item);
      return revised;
    },
    signal,
  );
}

/** Changes a run's settings, and reopens a finished run that then has more to do. A verification ends first. */
export function reviseRun(
  run: Run,
  request: RevisionRequest,
  signal: AbortSignal = new AbortController().signal,
): Promise<Revised> {
  const revise = (): Promise<Revised> => {
    const settings = revisedSettings(run, request);
    return changesTerms(changesFrom(run.settings, settings))
      ? onNewTerms(run, settings, request, signal)
      : withRunLock(run, () => store(run, settings, request));
  };
  return withLock(lockPath(run, "finish"), revise, signal);
}

/** Applies the proposals that only add a guard, if the user has allowed that. */
export async function addGuards(run: Run, signal: AbortSignal): Promise<void> {
  if (!run.settings.auto_guard) return;
  for (;;) {
    const best = variantById(run.db, standings(run).best.id);
    const guards = proposalsFor(run, best).filter(({ kind }) => kind === "guard");
    if (guards.length === 0) return;
    const constraints = guards.flatMap(({ revise }) => revise.constraints ?? []);
    const reason = guards.map(({ finding }) => finding).join(" ");
    await reviseRun(run, { add: { constraints }, by: "guard", reason }, signal);
  }
}
