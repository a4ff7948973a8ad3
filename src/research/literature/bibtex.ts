import type { Creator, Entry, Library } from "@retorquere/bibtex-parser";
import { oneLine } from "../../base/clip.ts";
import { EvoError } from "../../base/errors.ts";
import type { Paper } from "../../store/papers.ts";
import { withFields } from "./fields.ts";
import { escapeLatex } from "./latex.ts";
import { macrosIn, takesArgument } from "./macros.ts";
import { stringsIn, withInherited, writtenOut } from "./standalone.ts";

/** The parser's time grows steeply with the nesting of braces. */
const MAX_DEPTH = 12;

export interface BibEntry extends Paper {
  /** With what it takes from the rest of its file written out, so that it stands alone. */
  bibtex: string;
}

export interface Bibliography {
  entries: BibEntry[];
  /** With those of malformed entries, which are taken all the same. */
  keys: string[];
  /** The names of its `@string`s, in upper case. */
  strings: string[];
  preamble: string;
  malformed: string[];
}

function refuseDeepNesting(text: string): void {
  let depth = 0;
  for (const [token] of text.matchAll(/\\[\s\S]|[{}]|^[ \t]*@\w+[{(]/gm)) {
    if (token.includes("@") && token.length > 2) depth = 1;
    else if (token === "{") depth++;
    else if (token === "}") depth = Math.max(0, depth - 1);
    if (depth > MAX_DEPTH) throw new EvoError(`The BibTeX nests braces over ${MAX_DEPTH} deep.`, "Remove some.");
  }
}

/** The parser marks emphasis with HTML tags. */
function plain(text = ""): string {
  return text
    .replace(/<\/?(?:[biu]|su[bp]|span|code|p|a)(?: [^<>]*)?>/g, "")
    .replace(/\s+/g, " ")
    .trim()
    .normalize();
}

function fullName({ name, firstName, prefix, lastName, suffix }: Creator): string {
  return plain(name ?? [firstName, prefix, lastName, suffix].filter(Boolean).join(" "));
}

function entryOf({ key, fields }: Entry, bibtex: string): BibEntry {
  return {
    id: key,
    title: plain(fields.title),
    abstract: plain(fields.abstract),
    authors: (fields.author ?? []).map(fullName).filter((name) => name !== "others"),
    year: Number(/\d{4}/.exec(fields.year ?? fields.date ?? "")?.[0]) || null,
    sourceUrl: fields.url ?? null,
    bibtex,
  };
}

/** `elsewhere` finds an entry that one of these takes fields from, if the text does not have it. */
export async function parseBibtex(
  given: string,
  elsewhere?: (key: string) => string | undefined,
): Promise<Bibliography> {
  refuseDeepNesting(given);
  const parser = await import("@retorquere/bibtex-parser");
  const parse = (source: string): Library =>
    parser.parse(source, {
      english: false,
      sentenceCase: false,
      caseProtection: false,
      applyCrossRef: false,
      // An unknown command without an argument is mostly a name, such as that of a program.
      unsupported: (_, tex, { input }) =>
        /^\\[a-z]+$/i.test(tex) && !takesArgument(input, tex.slice(1)) ? tex.slice(1) : "",
    });
  // An entry pasted from a web page is often indented with no-break spaces, which the parser takes for text.
  const text = given.replace(/\r\n?/g, "\n").replace(/[\p{Zs}\ufeff]/gu, " ");
  const { entries, errors, preamble } = parse(text);
  // What the parser saved of a broken entry has no source. An `@` in prose between entries is no entry.
  const whole = entries.filter(({ input }) => input);
  const broken = errors.filter(({ input = "" }) => /^@\w+\s*[{(]/.test(input));
  const [strings, macros] = [stringsIn(text), macrosIn(preamble.join("\n"))];
  let at = 0;
  const written = whole
    .filter(({ key }) => key)
    .map((entry) => {
      at = Math.max(at, text.indexOf(entry.input, at));
      return { entry, source: writtenOut(entry.input, at, strings, macros) };
    });
  const sources = new Map(written.toReversed().map(({ entry, source }) => [entry.key.toLowerCase(), source]));
  return {
    entries: written.map(({ entry, source }) => {
      const alone = withInherited(source, (key) => sources.get(key.toLowerCase()) ?? elsewhere?.(key));
      refuseDeepNesting(alone);
      return entryOf(alone === entry.input ? entry : (parse(alone).entries[0] ?? entry), alone);
    }),
    keys: entries.map(({ key }) => key),
    strings: [...strings.keys()],
    preamble: preamble.join("\n"),
    malformed: [
      ...broken.map(({ input = "", error }) => `'${oneLine(input, 40)}' is malformed: ${oneLine(error)}.`),
      ...whole.filter(({ key }) => !key).map(({ input }) => `'${oneLine(input, 40)}' has no key.`),
    ],
  };
}

/** Entries that a caller passes must all be sound. */
export async function parseGiven(text: string, elsewhere?: (key: string) => string | undefined): Promise<BibEntry[]> {
  const { entries, malformed } = await parseBibtex(text, elsewhere);
  if (malformed.length > 0) throw new EvoError(malformed.slice(0, 5).join(" "), "Mend the BibTeX and try again.");
  if (entries.length === 0) throw new EvoError("The BibTeX has no entry.", "Give one like @article{key, title = {…}}.");
  return entries;
}

/** A key that BibTeX and `\cite` accept. */
export function keyOf(id: string): string {
  return id.replace(/[^\w:./-]+/g, "-");
}

/** An entry with the title, authors and year that are given. */
export function withFacts(bibtex: string, { title, authors = [], year }: Partial<Paper>): string {
  // Braces keep BibTeX from taking the name of an organisation apart.
  const names = authors.map((name) => (/\band\b|,.*,|,$/i.test(name) ? `{${escapeLatex(name)}}` : escapeLatex(name)));
  const facts = Object.entries({ title: title && `{${escapeLatex(title)}}`, author: names.join(" and "), year });
  return withFields(bibtex, new Map(facts.flatMap(([name, value]) => (value ? [[name, `{${value}}`]] : []))));
}

/** The paper's own entry, or one made from its fields. */
export function bibtexOf(paper: Paper): string {
  if (paper.bibtex) return paper.bibtex;
  const address = paper.sourceUrl ? [["howpublished", `{${escapeLatex(paper.sourceUrl)}}`] as const] : [];
  return withFields(withFacts(`@misc{${keyOf(paper.id)},}`, paper), new Map(address));
}
