import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { memoryFiles } from "../../src/memory/directory.ts";
import { readMemory, writeSection } from "../../src/memory/sections.ts";
import { git, read, scratch, write } from "../support/scratch.ts";
import { startHost } from "../tools/host.ts";

test("a generation writes all five files from what happened, beside a repository's own memory/", async () => {
  const { call, report, repo, run } = await startHost({}, { "memory/pool.c": "int pool;\n" });
  expect(run.warnings.join()).toContain(".evo/memory");
  const [good, bad] = (await call("evo_next_batch")).batch;
  await report(good, 75, { summary: "Hoist the loop" });
  await report(bad, 1, { success: false, summary: "Drop the check", raw_output: "TypeError: x is undefined" });
  await call("evo_select_survivors");
  const memory = (path) => read(repo, `.evo/memory/${path}.md`);
  expect(memory("global/long_term")).toContain(`Best: \`${good.branch}\`, score 75 (25.0% better)`);
  expect(memory("targets/cost/short_term/gen_0")).toMatch(/Hoist the loop.*75[\s\S]*Drop the check.*failed/);
  expect(memory("targets/cost/long_term")).toContain("Hoist the loop");
  expect(memory("targets/cost/failures")).toMatch(/TypeError: x is undefined[\s\S]*Drop the check/);
  expect(memory("synergy/records")).toContain(run.run_id);
  expect(readdirSync(join(repo, "memory"))).toEqual(["pool.c"]);
  expect(git(repo, "status", "--porcelain")).toBe("");
});

const file = memoryFiles.global();

test.each([
  ["UTF-8", (text) => text],
  ["UTF-16 with CRLF", (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le")],
])("a person's lines survive wherever they stand, saved as %s", (_, save) => {
  const root = scratch();
  writeSection(root, file, "one", ["- old"]);
  writeSection(root, file, "two", ["- other"]);
  write(root, { [file.path]: save(`Above\n${read(root, file.path).replace("- old", "- old\nInside é")}Below\n`) });
  writeSection(root, file, "one", ["- newer"]);
  writeSection(root, file, "one", ["- newest"]);
  const { notes, sections } = readMemory(root, file);
  expect(notes).toBe("Above\nInside é\nBelow");
  expect(Object.fromEntries(sections)).toEqual({ one: ["- newest"], two: ["- other"] });
});

test("a marker or a carriage return in the engine's text never passes for a person's note", () => {
  const root = scratch();
  writeSection(root, file, "one", ["<!-- evo:end -->", "first\rsecond"]);
  writeSection(root, file, "one", ["- new"]);
  expect(readMemory(root, file).notes).toBe("");
});
