import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { encodeText } from "../../src/base/encoding.ts";
import { parseBibtex } from "../../src/research/literature/bibtex.ts";
import { startServer } from "../support/evo.ts";
import { read } from "../support/scratch.ts";
import { startShellRun } from "../support/shell-run.ts";
import { library } from "./library.ts";

const OLD = String.raw`% by me@example.org
@string{jc = "J. Caches"}
@article{old, title = {The {B{\"o}hm} \emph{Method}}, author = {Müller, Jo}, journal = jc, doi = {10.1/A}, year = 2001}`;

test("papers are ranked, updated in place, and found by any query text", async () => {
  const { call, search } = library();
  await call("lit_ingest", { id: "a", title: "Sorting", abstract: "We mention tiling once.", authors: ["Jo Müller"] });
  await call("lit_ingest", { id: "b", title: "Loop tiling", abstract: "Tiles fit the cache." });
  expect(await search('"tiling* NEAR( -x:')).toMatchObject([{ id: "b" }, { id: "a" }]);
  expect(await call("lit_ingest", { id: "a", abstract: "Heaps." })).toMatchObject({ added: [], updated: ["a"] });
  expect(await search("tiling")).toMatchObject([{ id: "b" }]);
  expect(await search("muller")).toMatchObject([{ title: "Sorting", abstract: "Heaps." }]);
  await expect(call("lit_ingest", { id: "c" })).rejects.toThrow("needs an id and a title");
  const finds = async (noise) => (await search(`sorting ${noise}`)).some(({ id }) => id === "a");
  await fc.assert(fc.asyncProperty(fc.oneof(fc.string(), fc.string({ unit: "binary" })), finds), { seed: 1 });
});

test("a .bib file is ingested, and its faults are named", async () => {
  const faults = "@misc{bad, title = {B} year = 1}\n@misc{old, title = {Other}}\n@misc{s, title = {S}, note = nope}";
  const { call, search, folder } = library({ "in.bib": `${OLD}\n${faults}` });
  const { added, warnings } = await call("lit_ingest", { bib_path: "in.bib" });
  expect(added).toEqual(["old", "s"]);
  expect(warnings.join("\n")).toMatch(/^.*bad.*malformed.*\n.*old is used again.*\n.*undefined @string 'nope'.$/);
  expect(await search("bohm")).toMatchObject([{ title: "The Böhm Method", authors: ["Jo Müller"], year: 2001 }]);
  await call("bib_append", { paper_ids: ["old"] });
  expect(read(folder, "paper/references.bib")).toContain("journal = {J. Caches}");
});

test("a paper from arXiv gets an entry that can be appended and read back", async () => {
  const entry = `<entry><id>http://arxiv.org/abs/2301.00001v2</id><title>50% of R&amp;D {is é</title>
    <published>2023-01-01</published><author><name>Ann Lee</name></author></entry>`;
  const server = createServer((request, response) =>
    response.end(`<feed>${request.url.includes("00001") ? entry : "<title/>"}</feed>`),
  );
  await new Promise<void>((done) => server.listen(0, "127.0.0.1", done));
  vi.stubEnv("EVO_ARXIV_URL", `http://127.0.0.1:${server.address().port}/`);
  onTestFinished(() => {
    server.close();
    vi.unstubAllEnvs();
  });
  const { call } = library();
  const { bibtex } = await call("lit_ingest", { arxiv_id: "arXiv:2301.00001" });
  expect(bibtex).toContain(String.raw`{{50\% of R\&D \textbraceleft{}is {\'{e}}}}`);
  expect(await call("bib_append", { bibtex })).toMatchObject({ added: ["2301.00001"] });
  expect(await call("bib_append", { bibtex })).toMatchObject({ added: [], warnings: [] });
  await expect(call("lit_ingest", { arxiv_id: "2301.00002" })).rejects.toThrow("has no paper");
});

test("duplicates are skipped, a clash of keys is renamed, and bad entries change nothing", async () => {
  const { call, folder } = library({ "r.bib": OLD });
  const append = (bibtex) => call("bib_append", { bibtex, bib_path: "r.bib" });
  const { duplicates } = await append(`@misc{OLD, title = {The Böhm method}}
    @misc{x, title = {X}, doi = {https://doi.org/10.1/a}} @misc{y, title = "the bohm method."}`);
  expect(duplicates.map(({ matched_by }) => matched_by)).toEqual(["key", "doi", "title"]);
  await expect(append("@misc{ok, title = {Fine}} @misc{bad, title = {B}")).rejects.toThrow(/bad.*malformed/);
  await expect(append("@misc{ok, title = {Fine}} @misc{s, note = nope}")).rejects.toThrow("undefined @string 'nope'");
  await expect(append(`@misc{d, title = ${"{".repeat(99)}x${"}".repeat(99)}}`)).rejects.toThrow("nests");
  expect(read(folder, "r.bib")).toBe(OLD);
  const clash = "@misc{old, title = {New = jc}, journal = jc, month = jan}";
  expect(await append(clash)).toMatchObject({ renamed: [{ key: "old", new_key: "old-2" }] });
  expect(await append(clash)).toMatchObject({ added: [], duplicates: [{ existing_key: "old-2" }] });
  expect(read(folder, "r.bib")).toBe(`${OLD}\n\n${clash.replace("old", "old-2")}\n`);
});

test.each([
  ["utf8", true, "\r\n", "é"],
  ["utf16le", true, "\r\n", "é"],
  ["utf16be", false, "\n", "é"],
  ["latin1", false, "\r", "{\\'{e}}"],
])("a file in %s keeps its bytes and its line ending", async (charset, bom, ending, accent) => {
  const saved = (text) => encodeText(text.replaceAll("\n", ending), { charset, bom });
  const { call, folder } = library({ "r.bib": saved(`${OLD}\n`) });
  const bibtex = "@misc{x, doi = {10.1/a}}\n@misc{new,\n title = {é}}";
  expect(await call("bib_append", { bibtex, bib_path: "r.bib" })).toMatchObject({ added: ["new"] });
  expect(readFileSync(join(folder, "r.bib"))).toEqual(saved(`${OLD}\n\n@misc{new,\n title = {${accent}}}\n`));
});

test("no-break spaces in an entry are spaces", async () => {
  const entry = "@article{k,\n title = {A B},\n author = {C D and E F}\n}";
  const [pasted, clean] = await Promise.all([entry.replaceAll(" ", "\u00a0"), entry].map((text) => parseBibtex(text)));
  expect(pasted.entries).toMatchObject([{ title: "A B", authors: ["C D", "E F"] }]);
  expect(pasted).toEqual(clean);
});

test("a matching paper reaches a brief, and code_qa chooses from a large diff by the question", async () => {
  const run = await startShellRun({ pop_size: 1, goal: "Fewer cache misses through tiling" });
  const { call } = await startServer(run.repo, run.env, ["--toolsets", "research"]);
  await call("lit_ingest", { id: "near", title: "Loop tiling", abstract: "It avoids cache misses." });
  await call("lit_ingest", { id: "far", title: "Roman pottery", abstract: "A cache of jars." });
  await run.baseline();
  const [item] = (await run.call("evo_next_batch")).batch;
  expect(read(item.brief_path)).toContain("Loop tiling (near)");
  expect(read(item.brief_path)).not.toContain("pottery");

  const filler = Array.from({ length: 900 }, (_, line) => `SETTING_${line}=${line}\n`);
  await run.measure(`V=90\n${filler.toSpliced(700, 0, "prefetchDistance=8\n").join("")}`);
  const answer = await call("code_qa", { question: "Why is there a prefetch?" });
  expect(answer.hunks[0]).toMatchObject({ file: "params", diff: expect.stringContaining("+prefetchDistance=8") });
  expect(answer.steps).toMatchObject([{ effect: "score 90 (10.0% better)" }]);
  expect(answer.left_out).toBeGreaterThan(0);
  expect(answer).not.toHaveProperty("full_result_path");
  expect(await call("code_qa", { question: "zebra" })).toMatchObject({ matched: false });
});
