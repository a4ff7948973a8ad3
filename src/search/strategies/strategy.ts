import type { Member, Resident, SearchSettings, SearchState, Trial } from "../state.ts";

/** Decides who is kept besides the fronts, and among whom parents are chosen. */
export interface Strategy {
  /** The new archive. `state` already knows the trials' traits. */
  keep(state: SearchState, trials: readonly Trial[], settings: SearchSettings): Resident[];
  pool(state: SearchState, generation: number, settings: SearchSettings): Member[];
  /** Whether a tournament is held among the pool's front only, so that gains stack. */
  elitist: boolean;
}
