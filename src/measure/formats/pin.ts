import { z } from "zod";
import { convert, timeUnitInName } from "./units.ts";

const pinnedMetricSchema = z.object({
  name: z.string(),
  /** The id of a format. */
  source: z.string(),
  key: z.string(),
  unit: z.string().optional(),
  /** How many times the key appeared in the source. */
  count: z.number().int().positive(),
  private: z.boolean().optional(),
});

/** How the baseline was read, so that every candidate is read the same way. */
export const pinSchema = z.object({ metrics: z.array(pinnedMetricSchema) });

export type PinnedMetric = z.infer<typeof pinnedMetricSchema>;
export type Pin = z.infer<typeof pinSchema>;

/** A metric's value in seconds, if its unit or its name shows that it is a duration. */
export function secondsOf(name: string, value: number, pin: Pin | undefined): number | undefined {
  const pinned = pin?.metrics.find((metric) => metric.name === name);
  const unit = pinned?.unit ?? timeUnitInName(pinned?.key ?? name) ?? timeUnitInName(name);
  return unit === undefined ? undefined : convert(value, unit, "s");
}
