import { formatShare, type HotSpot, type Profile } from "../../base/profile.ts";
import type { Entry } from "../../memory/layout.ts";
import type { Variant } from "../../store/variants.ts";
import { type Run, seedOf } from "../run/run.ts";
import { referenceOf } from "../submit/compare.ts";
import { profileOf } from "../targets/profiles.ts";

const MAX_SPOTS = 10;
const SPOTS_WITH_LINES = 5;
const MAX_GROWN = 3;
/** A smaller change in a function's share may be the chance of sampling. */
const NOTABLE_SHARE = 0.05;

const nameOf = (spot: HotSpot): string => spot.function ?? `the top level of ${spot.file}`;
const isSame = (a: HotSpot, b: HotSpot): boolean => a.file === b.file && a.function === b.function;

function spotLines(spot: HotSpot, rank: number, seed: Profile | undefined): string[] {
  const before = seed?.spots.find((other) => isSame(other, spot));
  const remarks = [
    formatShare(spot.total) !== formatShare(spot.share) && `${formatShare(spot.total)} with what it calls`,
    seed && (before ? `${formatShare(before.share)} in the seed` : "under 1% in the seed"),
    spot.callers.length > 0 && `called from ${spot.callers.join(", ")}`,
  ].filter(Boolean);
  return [
    `${formatShare(spot.share).padStart(4)}  ${nameOf(spot)}  ${spot.file}:${spot.line}${remarks.length > 0 ? `  (${remarks.join("; ")})` : ""}`,
    ...(rank < SPOTS_WITH_LINES ? spot.lines : []).map(
      ({ line, share, code }) => `      ${formatShare(share).padStart(4)}  line ${line}: ${code}`,
    ),
  ];
}

/** The hot functions and lines of an item's parent, and what has changed since the seed. */
export function profileEntries(run: Run, parent: Variant): Entry[] {
  const profile = profileOf(run, parent);
  if (!profile) return [];
  const seed = profile.of.operation === "seed" ? undefined : profileOf(run, seedOf(run));
  const whose =
    profile.of.id === parent.id ? "your parent" : `\`${profile.of.branch}\`, which your parent descends from`;
  const gone =
    seed?.spots.filter((spot) => spot.share >= NOTABLE_SHARE && !profile.spots.some((other) => isSame(other, spot))) ??
    [];
  // Python lets the sampler in only at calls and at the end of a loop's turn.
  const loops = profile.spots.some(({ file }) => file.endsWith(".py"))
    ? " In Python, the line of a loop also stands for the statements in it that call nothing."
    : "";
  return [
    {
      lead: `Where one run of the benchmark spent its time in ${whose}. Time in libraries counts for the function that called them. Shares are sampled, so they are good to a few points, and they include any setup that the benchmark does not time.${loops}`,
      verbatim: profile.spots
        .slice(0, MAX_SPOTS)
        .flatMap((spot, rank) => spotLines(spot, rank, seed))
        .join("\n"),
    },
    ...(gone.length > 0
      ? [
          `No longer hot: ${gone.map((spot) => `\`${nameOf(spot)}\` (${formatShare(spot.share)} in the seed)`).join(", ")}.`,
        ]
      : []),
  ];
}

/** For a loss that was profiled: the functions whose share of the time grew most. */
export function describeLoss(run: Run, variant: Variant): string | undefined {
  const own = profileOf(run, variant);
  const before = own?.ofLoss && own.of.id === variant.id && profileOf(run, referenceOf(run, variant));
  if (!own || !before) return undefined;
  const grown = own.spots
    .map((spot) => ({ spot, was: before.spots.find((other) => isSame(other, spot))?.share ?? 0 }))
    .filter(({ spot, was }) => spot.share - was >= NOTABLE_SHARE)
    .sort((a, b) => b.spot.share - b.was - (a.spot.share - a.was))
    .slice(0, MAX_GROWN)
    .map(({ spot, was }) => {
      const line = spot.lines[0] ? `, most at ${spot.file}:${spot.lines[0].line}` : "";
      return `${nameOf(spot)} from ${formatShare(was)} to ${formatShare(spot.share)}${line}`;
    });
  const how = "To mend it, pass this branch to evo_next_batch as parent.";
  return grown.length > 0 ? `These grew as shares of the time: ${grown.join("; ")}. ${how}` : undefined;
}

export function hotFunctions(run: Run, parent: Variant): string[] {
  return (
    profileOf(run, parent)
      ?.spots.slice(0, MAX_SPOTS)
      .flatMap((spot) => spot.function ?? []) ?? []
  );
}
