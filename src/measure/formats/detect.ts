import { DEFAULT_OBJECTIVE, type Sighting } from "./format.ts";
import { distinctKeys, keysFor, listKeys, normalName } from "./names.ts";
import { type Choice, checkFailures, ofKind, publicSightings, type Source, Unreadable } from "./source.ts";

export interface Detection {
  format?: "numbers" | "json" | undefined;
  regex?: string | undefined;
}

function withNames(sources: readonly Source[]): Source[] {
  return ofKind(sources, "regex", "file", "marked", "json", "text");
}

function choose(name: string, source: Source, sightings: readonly Sighting[]): Choice | undefined {
  const [key, ...others] = keysFor(name, sightings);
  if (key === undefined) return undefined;
  if (others.length === 0) return { name, source, key };
  const keys = sightings.some((sighting) => sighting.private) ? "several private metrics" : listKeys([key, ...others]);
  throw new Unreadable(
    `"${name}" is ambiguous in ${source.format.label}: it could be ${keys}. Use the full name of one, or print "METRIC ${name}=<number>".`,
  );
}

function findByName(name: string, sources: readonly Source[]): Choice | undefined {
  for (const source of sources) {
    const choice = choose(name, source, publicSightings(source));
    if (choice) return choice;
  }
  return undefined;
}

function findAll(names: readonly string[], sources: readonly Source[]): Choice[] | undefined {
  const choices = names.flatMap((name) => findByName(name, sources) ?? []);
  return choices.length === names.length ? choices : undefined;
}

function numericKeys(source: Source): string[] {
  return distinctKeys(publicSightings(source).filter(({ quantity }) => "value" in quantity));
}

/** A lone objective left at its default name takes the only metric there is. */
function findOnlyMetric(objectives: readonly string[], sources: readonly Source[]): Choice[] | undefined {
  const [name, ...others] = objectives;
  if (name === undefined || others.length > 0 || normalName(name) !== DEFAULT_OBJECTIVE) return undefined;
  // A NaN is a rival too: the count of runs beside a failed time is not the score.
  const choices = sources.flatMap((source) =>
    distinctKeys(publicSightings(source).filter(({ quantity }) => "value" in quantity || !quantity.isText)).map(
      (key) => ({ name, source, key }),
    ),
  );
  return choices.length === 1 ? choices : undefined;
}

/** Whether the line gives its number a name, which then is not the objective's. */
function isLabelledIn(line: string, source: Source): boolean {
  const quote = publicSightings(source).at(-1)?.quote;
  return quote !== undefined && withoutSpaces(line).includes(withoutSpaces(quote));
}

function withoutSpaces(text: string): string {
  return text.replace(/\s/g, "");
}

/** With no name matched, numbers are taken from stdout only where nothing else could be meant. */
function findUnnamed(objectives: readonly string[], sources: readonly Source[]): Choice[] | undefined {
  const marked = ofKind(sources, "marked").filter((source) => source.findings());
  if (marked.length > 0) return findOnlyMetric(objectives, marked);
  const named = ofKind(sources, "json", "text").filter(({ format }) => !format.isLog);
  const only = findOnlyMetric(objectives, named);
  const sentence = findAll(objectives, ofKind(sources, "sentence"));
  const line = sentence?.[0] && publicSightings(sentence[0].source).at(-1)?.quote;
  if (line === undefined || named.some((source) => isLabelledIn(line, source))) return only;
  const hasRival = only !== undefined || ofKind(named, "json").some((source) => numericKeys(source).length > 0);
  return hasRival ? undefined : sentence;
}

function missing(names: readonly string[], searched: readonly Source[], remedy: string): Unreadable {
  checkFailures(searched.filter(({ format }) => !format.isLog));
  const absent = names.filter((name) => !findByName(name, withNames(searched)));
  const keys = [...new Set(withNames(searched).flatMap(numericKeys))];
  const hint = searched.map((source) => source.findings()?.hint).find(Boolean);
  const [only] = searched;
  const place =
    only && searched.every(({ format }) => format.label === only.format.label) ? only.format.label : "the output";
  const parts = [`No value for ${listKeys(absent)} in ${place}.`, keys.length > 0 && `It has ${listKeys(keys)}.`, hint];
  return new Unreadable([...parts.filter(Boolean), remedy].join(" "));
}

/** Finds the objectives in a run that has no pin. */
export function detectObjectives(objectives: readonly string[], sources: readonly Source[], how: Detection): Choice[] {
  const within = (searched: Source[], remedy: string, fallback?: () => Choice[] | undefined): Choice[] => {
    const choices = findAll(objectives, searched) ?? fallback?.();
    if (!choices) throw missing(objectives, searched, remedy);
    return choices;
  };
  if (how.regex !== undefined)
    return within(ofKind(sources, "regex"), "Make the regex match what the benchmark prints.");
  if (how.format === "numbers") {
    return within(ofKind(sources, "numbers", "sentence"), "End the output with one number per objective.");
  }
  const rename = "Name each objective as the benchmark does, or";
  // A benchmark that wrote a result file means it: what the code under test prints cannot fill a gap there.
  const files = ofKind(sources, "file").filter((source) => source.findings());
  if (files.length > 0) return within(files, `${rename} add it to the file.`, () => findOnlyMetric(objectives, files));
  if (how.format === "json") {
    const json = ofKind(sources, "json");
    return within(json, `${rename} print a JSON object that has it.`, () =>
      findOnlyMetric(objectives, json.slice(0, 1)),
    );
  }
  const choices =
    findAll(objectives, ofKind(sources, "marked", "json", "text", "numbers")) ?? findUnnamed(objectives, sources);
  if (!choices) throw missing(objectives, sources, `${rename} print "METRIC name=<number>" for each.`);
  // Numbers that go by position are taken all together or not at all.
  const byPosition = choices.find(({ source }) => source.format.kind === "numbers");
  return (byPosition && findAll(objectives, [byPosition.source])) ?? choices;
}

/** Finds a metric that a constraint needs, first where the objectives were. Only these may be private. */
export function detectRequired(name: string, sources: readonly Source[], used: readonly Source[]): Choice {
  const named = withNames([...new Set([...used, ...sources])]);
  for (const source of named) {
    const hidden = source.findings()?.sightings.filter((sighting) => sighting.private) ?? [];
    const choice = findByName(name, [source]) ?? choose(name, source, hidden);
    if (choice) return choice;
  }
  throw missing(
    [name],
    named,
    `A constraint needs it: report it as the objectives are, or as "METRIC ${name}=<number>".`,
  );
}
