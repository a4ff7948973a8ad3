import type { Database } from "./database.ts";
import { Table } from "./table.ts";

const MAX_TERMS = 32;
const FILLER = new Set(
  "a an and are as at be but by can do does for from has have how if in into is it its not of on or so than that the their then there this to was we what when where which while why will with".split(
    " ",
  ),
);

/** The library is shared by all runs. */
export interface Paper {
  id: string;
  title: string;
  abstract: string;
  authors: string[];
  year: number | null;
  bibtex: string | null;
  sourceUrl: string | null;
}

export const papers = new Table<Paper>("papers", {
  id: "plain",
  title: "plain",
  abstract: "plain",
  authors: "json",
  year: "plain",
  bibtex: "plain",
  sourceUrl: "plain",
});

/** The distinct words of a text that carry meaning, with identifiers such as `findMatches` taken apart. */
export function termsOf(text: string): string[] {
  const words =
    text
      .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  return [...new Set(words)].filter((word) => !FILLER.has(word));
}

export function paperById(db: Database, id: string): Paper | undefined {
  return papers.first(db, "WHERE id = ?", id);
}

/** Best first, by BM25 with the title counting most. Each word is quoted, so no text is taken for FTS5 syntax. */
export function searchPapers(db: Database, query: string, limit: number): Paper[] {
  const whole =
    query
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.filter((word) => !FILLER.has(word)) ?? [];
  const terms = [...new Set([...whole, ...termsOf(query)])].slice(0, MAX_TERMS);
  if (terms.length === 0) return [];
  const ranked = "SELECT rowid AS hit, bm25(paper_index, 4, 1, 1) AS score FROM paper_index WHERE paper_index MATCH ?";
  return papers.all(
    db,
    `JOIN (${ranked}) ON hit = number ORDER BY score LIMIT ?`,
    terms.map((term) => `"${term}"`).join(" OR "),
    limit,
  );
}
