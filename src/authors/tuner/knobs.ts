import { type Declaration, declarationError, declaredDomain, parseDeclaration, wordValue } from "./declaration.ts";
import { choiceDomain, type Domain, type Value } from "./domain.ts";
import { guessDomain, looksTunable } from "./guess.ts";
import type { Dimension, Notes } from "./history.ts";
import { type NumberLiteral, parseNumber } from "./literal.ts";
import { type NamedSite, scopeOf, sitesOf, variablesOf } from "./sites.ts";
import { type PlacedToken, readTokens } from "./tokens.ts";

/** A literal that the tuner may rewrite. */
export interface Knob extends Dimension {
  file: string;
  site: NamedSite;
  declared: boolean;
  value: Value;
  origin: string;
  format(value: Value): string;
}

type Origins = Notes["origins"];

/** The declared knobs of one file of a target, and the guessed ones. A knob in `origins` stays one at any value. */
export async function findKnobs(
  file: string,
  text: string,
  functionName: string | undefined,
  origins: Origins,
): Promise<Knob[]> {
  const tokens = await readTokens(file, text);
  const code = tokens.filter(({ kind }) => kind !== "comment");
  const inScope = await scopeOf(file, text, code, functionName);
  const variables = variablesOf(code);
  const isKnown = ({ name }: NamedSite): boolean => name in origins;
  const isPlausible = (site: NamedSite): boolean => {
    const literal = parseNumber(site.token.text);
    return literal !== undefined && looksTunable(site, literal, variables);
  };
  const lines = new Map<number, NamedSite[]>();
  for (const site of sitesOf(file, code).filter(({ token }) => inScope(token))) {
    const line = lines.get(site.token.line) ?? [];
    line.push(site);
    lines.set(site.token.line, line);
  }

  const knobs = new Map<string, Knob>();
  const declaredLines = new Set<number>();
  for (const { comment, line } of commentedLines(tokens)) {
    const sites = lines.get(line);
    const isStray = !sites && inScope(comment);
    const place = `${file}:${comment.line}`;
    const declaration = sites || isStray ? parseDeclaration(comment.text, place) : undefined;
    if (!declaration) continue;
    declaredLines.add(line);
    if (declaration.kind === "off") continue;
    const fitting = (sites ?? []).filter((site) => fits(site, declaration));
    if (fitting.length === 0) throw declarationError(place, `has no ${wanted(declaration)} on its line or the next`);
    const isAllowed = (site: NamedSite): boolean => allows(declaration, Number(tokenValue(site.token)));
    for (const site of narrow(fitting, [isKnown, isPlausible, isAllowed])) {
      knobs.set(site.name, declaredKnob(file, site, declaration, origins, place));
    }
  }
  for (const site of [...lines].flatMap(([line, sites]) => (declaredLines.has(line) ? [] : sites))) {
    const literal = site.token.kind === "number" ? originOf(site, origins) : undefined;
    if (literal && (isKnown(site) || isPlausible(site))) {
      knobs.set(site.name, numberKnob(file, site, literal, guessDomain(site, literal), literal.integer));
    }
  }
  return [...knobs.values()];
}

/** A comment speaks of the code on its line. Alone on a line, it speaks of the first line after its block. */
function commentedLines(tokens: readonly PlacedToken[]): { comment: PlacedToken; line: number }[] {
  const codeLines = new Set(tokens.filter(({ kind }) => kind !== "comment").map(({ line }) => line));
  const found: { comment: PlacedToken; line: number }[] = [];
  for (const comment of tokens.filter(({ kind }) => kind === "comment").reverse()) {
    const below = comment.line + comment.text.trimEnd().split("\n").length;
    const following = found.at(-1);
    const next = following?.comment.line === below ? following.line : below;
    found.push({ comment, line: codeLines.has(comment.line) ? comment.line : next });
  }
  return found.reverse();
}

/** Applies each test that leaves something. */
function narrow(sites: NamedSite[], tests: ((site: NamedSite) => boolean)[]): NamedSite[] {
  return tests.reduce((left, test) => (left.some(test) ? left.filter(test) : left), sites);
}

function wordChoices(declaration: Declaration): Value[] | undefined {
  return declaration.kind === "choices" && typeof declaration.choices[0] === "string" ? declaration.choices : undefined;
}

function wanted(declaration: Declaration): string {
  return wordChoices(declaration) ? "value that is one of its choices" : "number";
}

function fits({ token, after }: NamedSite, declaration: Declaration): boolean {
  const words = wordChoices(declaration);
  if (!words) return token.kind === "number" && parseNumber(token.text) !== undefined;
  return words.includes(tokenValue(token)) && after?.text !== "=" && !(after?.text === ":" && token.kind === "string");
}

function allows(declaration: Declaration, value: number): boolean {
  if (declaration.kind === "range") return declaration.low <= value && value <= declaration.high;
  return declaration.kind === "choices" && declaration.choices.includes(value);
}

function tokenValue({ kind, text }: PlacedToken): Value {
  if (kind === "string") return text.slice(1, -1);
  return parseNumber(text)?.value ?? wordValue(text);
}

/** The literal as first seen, unless it has since been given another type. */
function originOf({ name, token }: NamedSite, origins: Origins): (NumberLiteral & { text: string }) | undefined {
  const now = parseNumber(token.text);
  const text = origins[name] ?? token.text;
  const first = parseNumber(text);
  if (!now) return undefined;
  return first?.integer === now.integer ? { ...first, text } : { ...now, text: token.text };
}

function numberKnob(
  file: string,
  site: NamedSite,
  literal: NumberLiteral & { text: string },
  domain: Domain,
  integer: boolean,
): Knob {
  const format = (value: Value): string => literal.format(Number(value), !integer);
  return {
    file,
    site,
    name: site.name,
    domain,
    declared: false,
    value: tokenValue(site.token),
    origin: literal.text,
    format,
  };
}

function declaredKnob(
  file: string,
  site: NamedSite,
  declaration: Exclude<Declaration, { kind: "off" }>,
  origins: Origins,
  place: string,
): Knob {
  const { token, name } = site;
  const literal = token.kind === "number" ? originOf(site, origins) : undefined;
  if (literal) {
    const { domain, integer } = declaredDomain(declaration, literal, place);
    return { ...numberKnob(file, site, literal, domain, integer), declared: true };
  }
  const choices = wordChoices(declaration) ?? [];
  if (token.kind === "word" && !choices.every((choice) => /^[\p{L}_][\p{L}\p{N}_.-]*$/u.test(String(choice)))) {
    throw declarationError(place, "has a choice that needs quotes, but its value has none");
  }
  const format = (value: Value): string => spellLike(token, String(value));
  return {
    file,
    site,
    name,
    domain: choiceDomain(choices),
    declared: true,
    value: tokenValue(token),
    origin: token.text,
    format,
  };
}

function spellLike({ kind, text }: PlacedToken, choice: string): string {
  if (kind === "string") return text.charAt(0) + choice + text.charAt(0);
  if (!/^(true|false)$/.test(choice) || text === text.toLowerCase()) return choice;
  return text === text.toUpperCase() ? choice.toUpperCase() : choice.charAt(0).toUpperCase() + choice.slice(1);
}
