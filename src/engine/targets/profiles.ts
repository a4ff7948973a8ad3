import type { Profile } from "../../base/profile.ts";
import { languageOf } from "../../code/languages.ts";
import type { Turn } from "../../executors/executor.ts";
import type { Site } from "../../measure/job.ts";
import { Attachment } from "../../store/attachments.ts";
import { type Variant, variantById } from "../../store/variants.ts";
import { runInTurn, runTask } from "../evaluate/run-job.ts";
import { clearGains } from "../run/gains.ts";
import { addWarning, change, type Run, seedOf, stateOf, targetSpecs } from "../run/run.ts";
import { standings } from "../run/standings.ts";

/** A benchmark quicker than this spends too little time anywhere to show it. */
const SHORTEST_SECONDS = 0.15;
/** From this long on, an author would have expected a profile. */
const MISSED_SECONDS = 1;
const UNPROFILED =
  "The benchmark could not be profiled, so briefs cannot say where its time goes. Evo profiles the project's own Python, JavaScript, C, C++, Rust and Go, and needs a compiled program that is not stripped or deleted.";
const ENOUGH_SECONDS = 2;
const MOST_REPEATS = 4;
const ANCESTORS_SEARCHED = 50;
const LOSS = { share: 0.1, bestsForEach: 4 };

const profiles = new Attachment<Profile>("profile");

function store(run: Run, { id, branch }: Variant, profile: Profile | undefined): void {
  if (profile) change(run, "profiled", { branch }, () => profiles.write(run.db, run.id, profile, id));
}

/** A variant's profile, or else that of its nearest ancestor that has one. `of` says whose it is. */
export function profileOf(run: Run, variant: Variant): (Profile & { of: Variant }) | undefined {
  if (!profiles.read(run.db, run.id, seedOf(run).id)) return undefined;
  let of: Variant | undefined = variant;
  for (let step = 0; of && step < ANCESTORS_SEARCHED; step++) {
    const profile = profiles.read(run.db, run.id, of.id);
    if (profile) return { ...profile, of };
    of = of.parents[0] === undefined ? undefined : variantById(run.db, of.parents[0]);
  }
  return undefined;
}

export function mayProfile({ settings }: Run): boolean {
  return settings.profile && settings.executor === "local";
}

/** `site` holds the variant, built, and `seconds` is what a sample takes. */
export async function profileBuilt(
  run: Run,
  variant: Variant,
  site: Site,
  seconds: number,
  signal: AbortSignal,
): Promise<void> {
  const { editable } = run.settings;
  const isWorthIt = editable || (seconds >= SHORTEST_SECONDS && targetSpecs(run).some(({ file }) => languageOf(file)));
  if (!mayProfile(run) || !isWorthIt) return;
  const { profile } = await runTask(run, { kind: "profile", seconds }, [{ ...site, watched: [] }], signal);
  store(run, variant, profile);
  if (!profile && editable && seconds >= MISSED_SECONDS) addWarning(run, UNPROFILED);
}

/** A large loss is a surprise that its author will want explained. Only a few are, as each costs a benchmark run. */
function isTellingLoss(run: Run, variant: Variant): boolean {
  if (!run.settings.editable || Math.min(...clearGains(run, variant)) > -LOSS.share) return false;
  const all = storedProfiles(run);
  const losses = all.filter(({ ofLoss }) => ofLoss).length;
  return losses * LOSS.bestsForEach < all.length - losses;
}

/** Gains leave fewer samples in one run, so a quick one is repeated for as long as the seed's took. */
function repeatsFor(run: Run, seconds: number): number {
  if (seconds < SHORTEST_SECONDS) return MOST_REPEATS;
  if (seconds >= ENOUGH_SECONDS) return 1;
  const affordable = Math.floor((stateOf(run).baseline?.seconds ?? 0) / seconds);
  return Math.min(MOST_REPEATS, Math.max(1, affordable));
}

/** Profiles a new best, which is about to be built on, or a telling loss, while its build is at hand. */
export async function profileIfWanted(
  run: Run,
  turn: Turn,
  variant: Variant,
  site: Site,
  seconds: number,
): Promise<void> {
  const isPossible = mayProfile(run) && profiles.read(run.db, run.id, seedOf(run).id);
  if (!isPossible || variant.status !== "ok") return;
  const isBest = standings(run).best.id === variant.id;
  if (!isBest && !isTellingLoss(run, variant)) return;
  const repeats = repeatsFor(run, seconds);
  const { profile } = await runInTurn(run, turn, { kind: "profile", seconds, repeats }, [{ ...site, watched: [] }]);
  store(run, variant, profile && { ...profile, ...(!isBest && { ofLoss: true }) });
}

export function storedProfiles(run: Run): Profile[] {
  return profiles.all(run.db, run.id);
}
