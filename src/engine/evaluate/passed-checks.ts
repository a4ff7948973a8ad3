// A commit that has passed the tests need not take them again, unless the benchmark uses something that they build.
import type { CheckStage } from "../../measure/bench.ts";
import { ALL_CHECKS, BUILD_CHECKS } from "../../measure/runner.ts";
import { Attachment } from "../../store/attachments.ts";
import type { Variant } from "../../store/variants.ts";
import { change, type Run, stateOf } from "../run/run.ts";
import { commandsOf } from "../submit/rules.ts";

/** Skipping quicker tests would save less than the warm-up that they give. */
const LEAST_SECONDS = 1;

/** Both hold the terms under which they were found, which a revision may change. */
const skippable = new Attachment<string>("skippable tests");
const passed = new Attachment<string>("passed checks");

function terms(run: Run, commit: string = stateOf(run).seedCommit): string {
  return JSON.stringify([commit, commandsOf(run.settings), run.settings.compare_tolerance]);
}

/** `idleSeconds` is how long the seed's tests took, if they built nothing. Call inside a transaction. */
export function noteSeedTests(run: Run, idleSeconds: number | undefined, sampleSeconds: number): void {
  const pays = idleSeconds !== undefined && idleSeconds > Math.max(LEAST_SECONDS, sampleSeconds);
  skippable.write(run.db, run.id, pays ? terms(run) : "");
}

function testsCanBeSkipped(run: Run): boolean {
  return skippable.read(run.db, run.id) === terms(run);
}

/** The stages that make a commit which has passed its checks ready to be measured. */
export function stagesAfterPassing(run: Run): CheckStage[] {
  return testsCanBeSkipped(run) ? BUILD_CHECKS : ALL_CHECKS;
}

export function notePassed(run: Run, { id, branch, commit }: Variant, ok: boolean): void {
  change(run, "checked", { branch, ok }, () => passed.write(run.db, run.id, ok ? terms(run, commit) : "", id));
}

/** Whether `check_only` has done all the checking that this variant needs. */
export function isChecked(run: Run, { id, commit }: Variant): boolean {
  return testsCanBeSkipped(run) && passed.read(run.db, run.id, id) === terms(run, commit);
}
