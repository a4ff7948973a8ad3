import type { SettingsInput } from "../config/settings.ts";
import { UsageError } from "../errors.ts";
import { attach, change, type Run, stateOf, updateRun, withRunLock } from "./run.ts";

/** The settings that can change in the course of a run without making its results incomparable. */
export type Revision = Pick<SettingsInput, "max_fe">;

/** Gives a run a new budget. A larger one reopens a finished run. */
export function reviseRun(run: Run, revision: Revision): Promise<Run> {
  return withRunLock(run, () =>
    change(run, "settings_revised", { ...revision }, () => {
      const state = stateOf(run);
      const settings = { ...run.settings, ...revision };
      if (settings.max_fe < state.totalEvals) {
        throw new UsageError(
          `Run ${run.id} has already spent ${state.totalEvals} evaluations.`,
          "Give at least that many.",
        );
      }
      updateRun(run, { settings, ...(settings.max_fe > run.settings.max_fe && { status: "active", result: null }) });
      return attach(run.session, stateOf(run));
    }),
  );
}
