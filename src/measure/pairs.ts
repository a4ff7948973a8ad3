import { type Pair, type Race, raceGoesOn } from "../stats/paired.ts";
import { beforeGoesFirst } from "../stats/sequential.ts";
import type { Job, Parent, SiteResult } from "./job.ts";
import type { JobContext, Side } from "./side.ts";

export function pairsOf(before: SiteResult | undefined, after: SiteResult): Pair[] {
  return after.samples.flatMap(({ values }, index) => {
    const beside = before?.samples[index];
    return beside ? [{ before: beside.values, after: values }] : [];
  });
}

/** The two sides of the next pair, in the order that they run in. */
export function inPairOrder<T>({ randomSeed, settings }: Job, pair: number, before: T, after: T): T[] {
  return beforeGoesFirst(randomSeed ?? settings.seed, pair) ? [before, after] : [after, before];
}

/** A value from a machine that is not known to be like the baseline's means nothing without the parent's beside it. */
export function raceOn(machine: string, { race, alike }: Parent): Race {
  return { ...race, allowance: Math.max(race.allowance, alike.includes(machine) ? 0 : 1) };
}

/** Samples a variant in turns with its parent. If the parent fails, the variant still gets one sample. */
export async function runRace({ job }: JobContext, race: Race, parent: Side, variant: Side): Promise<void> {
  for (const side of [parent, variant]) side.startSamples();
  const goesOn = (): boolean => raceGoesOn(race, pairsOf(parent.result, variant.result), job.settings.objectives);
  while (!parent.result.failure && !variant.result.failure && goesOn()) {
    for (const side of inPairOrder(job, variant.result.samples.length, parent, variant))
      if (!variant.result.failure) side.result.failure = await side.sample();
  }
  if (!variant.result.failure && variant.result.samples.length === 0) variant.result.failure = await variant.sample();
  await parent.keepBuilt();
}
