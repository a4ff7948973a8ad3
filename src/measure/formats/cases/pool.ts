import { oneLine } from "../../../base/clip.ts";
import type { PinnedMetric } from "../../../base/pin.ts";
import { geometricMean, mean } from "../../../stats/summary.ts";
import type { Sighting } from "../format.ts";
import { listKeys } from "../names.ts";
import { type Amount, valueIn } from "../quantity.ts";
import { type Case, type Choice, publicSightings, Unreadable } from "../source.ts";
import { lastAmount, type Taken } from "../take.ts";
import { convert, isDuration, isRate, tidy, withoutPerOperation } from "../units.ts";
import { groupBy } from "./group.ts";

type Pooling = Pick<PinnedMetric, "mean" | "zero">;

/** One `cargo bench` may print both `ms` and `ns/iter`. */
function inUnit({ value, unit: from }: Amount, unit: string | undefined): number | undefined {
  return valueIn({ value, unit: withoutPerOperation(from) }, withoutPerOperation(unit));
}

function poolingFor(values: readonly number[], unit: string | undefined): Pooling {
  if (values.length === 1) return {};
  if (values.some((value) => value <= 0)) return { mean: "arithmetic" };
  // A count may honestly fall to zero, which would make the geometric mean zero whatever the other cases do.
  const halfByte = convert(0.5, "B", withoutPerOperation(unit) ?? "");
  const isCount = !isDuration(unit) && values.every(Number.isInteger);
  return halfByte || isCount ? { zero: halfByte ?? 0.5 } : {};
}

/** Undefined when a value cannot enter a geometric mean. */
function pooled(values: readonly number[], { mean: kind, zero }: Pooling): number | undefined {
  if (values.length === 1) return values[0];
  if (kind === "arithmetic") return tidy(mean(values));
  if (zero && values.every((value) => value === 0)) return 0;
  const floored = values.map((value) => (value === 0 ? (zero ?? 0) : value));
  return floored.every((value) => value > 0) ? tidy(geometricMean(floored)) : undefined;
}

/**
 * Each measure over all the cases that have it. No pin fixes the kind of mean here, so the unit does: counts and sizes
 * are often zero, and take the arithmetic one.
 */
export function pooledMeasures(sightings: readonly Sighting[]): Sighting[] {
  return [...groupBy(sightings, ({ cell }) => cell?.measure ?? "")].flatMap(([key, cells]) => {
    const amounts = cells.flatMap(({ quantity }) => ("value" in quantity ? quantity : []));
    const unit = amounts[0]?.unit;
    const values = amounts.flatMap((amount) => inUnit(amount, unit) ?? []);
    const pooling: Pooling = isDuration(unit) || isRate(unit) ? {} : { mean: "arithmetic" };
    const value = values.length === cells.length ? pooled(values, pooling) : undefined;
    return value === undefined ? [] : { key, quantity: { value, unit } };
  });
}

function originOf(label: string, { key, cases = [], mean: kind, unit }: PinnedMetric, first: Sighting): string {
  const { cell, quote } = first;
  const place = cell ? (quote ? cell.tool : `${cell.tool}'s report in ${label}`) : label;
  const whole = cases.length > 1 ? `the ${kind ?? "geometric"} mean of ${cases.length} cases, the first ` : "";
  const repeats = cell && cell.runs > 1 ? `, printed ${cell.runs} times` : "";
  const measure = unit && unit !== key ? `${key} in ${unit}` : key;
  return `${place}: ${measure}, ${whole}from "${oneLine(quote ?? first.item?.key ?? first.key, 160)}"${repeats}`;
}

/**
 * Reads each of the chosen cases, and their mean. A baseline without cases gives only the unit: it is another
 * instance's of the same suite.
 */
export function takeCases({ name, source, key }: Choice, cases: readonly Case[], baseline?: PinnedMetric): Taken {
  const { id, label } = source.format;
  const sightings = publicSightings(source);
  const byKey = new Map([
    ...groupBy(sightings, ({ key }) => key),
    ...groupBy(sightings, ({ item }) => item?.key ?? ""),
  ]);
  const gone = cases.filter((one) => !byKey.has(one.key)).map((one) => one.name);
  if (gone.length > 0) {
    throw new Unreadable(
      `The value of "${name}" in ${label} is missing for the case${gone.length > 1 ? "s" : ""} ${listKeys(gone)}. Every case of the baseline must still run and report it.`,
    );
  }
  const read = cases.map((one) => {
    const refuse = (problem: string): Unreadable =>
      new Unreadable(`The value of "${name}" for the case ${listKeys([one.name])} ${problem}`);
    const seen = byKey.get(one.key) ?? [];
    const count = seen.reduce((sum, { cell }) => sum + (cell?.runs ?? 1), 0);
    if (seen[0]?.cell && one.count !== undefined && count !== one.count) {
      throw refuse(`appears ${count} times, but ${one.count} in the baseline. Leave the harness's output as it was.`);
    }
    return { ...one, seen, count, refuse, amount: lastAmount(seen, one.count, refuse) };
  });
  const unit = baseline ? baseline.unit : read[0]?.amount.unit;
  const values = read.map(({ amount, refuse }) => {
    const value = inUnit(amount, unit);
    if (value !== undefined && Number.isFinite(value)) return value;
    throw refuse(
      `is in ${amount.unit ?? "no unit"}, which does not convert to ${unit ?? "a plain number"}. Pick cases of one kind, by name or with a glob.`,
    );
  });
  const pinned: PinnedMetric = baseline?.cases?.length
    ? baseline
    : {
        ...{ name, source: id, key, count: 1, ...(unit && { unit }), ...poolingFor(values, unit) },
        cases: read.map((one) => ({ name: one.name, key: one.key, count: one.count })),
      };
  const value = pooled(values, pinned);
  if (value === undefined) {
    const empty = cases.filter((_, index) => (values[index] ?? 0) <= 0).map((one) => one.name);
    throw new Unreadable(
      `"${name}" is zero or less for ${listKeys(empty)}, so there is no geometric mean. Check that the work of each case is still done.`,
    );
  }
  const first = read[0]?.seen.at(-1);
  return {
    value,
    origin: first ? originOf(label, pinned, first) : label,
    isPrivate: false,
    pinned,
    ...(cases.length > 1 && { cases: new Map(cases.map((one, index) => [one.name, values[index] ?? 0])) }),
  };
}
