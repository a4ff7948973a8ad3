import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { loadResultFiles } from "../../../src/measure/formats/result-files.ts";
import { accepted, jsonFile, pinnedTo, refused } from "./reading.ts";

describe("loading", () => {
  let dir: string;
  let path: string;
  const load = async () => ({ files: await loadResultFiles(path, dir) });
  beforeEach(() => {
    dir = mkdtempSync(join(tmpdir(), "evo-results-"));
    path = join(dir, "result.json");
  });
  afterEach(() => rmSync(dir, { recursive: true }));

  it("passes over absent and empty files", async () => {
    writeFileSync(path, "\n");
    expect(await loadResultFiles(path, join(dir, "absent"))).toEqual({});
  });

  it.each(["utf8", "utf16le"] as const)("decodes %s with a byte-order mark and CRLF", async (encoding) => {
    writeFileSync(join(dir, "metrics.json"), '\uFEFF{\r\n"score": "3 µs"\r\n}\r\n', encoding);
    writeFileSync(join(dir, "correct.json"), '\uFEFF{"correct": true, "error": null}', encoding);
    expect(accepted(await load()).pin.metrics[0]?.unit).toBe("µs");
  });

  it.each([
    ["a folder", () => mkdirSync(path)],
    ["a pipe", () => execFileSync("mkfifo", [path])],
    ["a link", () => symlinkSync(join(dir, "other.json"), path)],
  ])("refuses %s", async (_, create) => {
    writeFileSync(join(dir, "other.json"), '{"score": 1}');
    create();
    expect(refused(await load()).reason).toContain("not a regular file");
  });

  it("refuses a huge file", async () => {
    writeFileSync(path, "");
    truncateSync(path, 17 * 2 ** 20);
    expect(refused(await load()).reason).toContain("over 16 MiB");
  });
});

describe("reading", () => {
  const report = { combined_score: 2, public: { size: 3 }, private: { holdout: 0.777 }, text_feedback: "Try tiling." };
  const files = { metrics: jsonFile(report) };

  it("separates public metrics, private metrics and feedback", () => {
    const reading = accepted({ files }, { objectives: ["score", "size"] });
    expect(reading).toMatchObject({ values: [2, 3], privateMetrics: { holdout: 0.777 }, textFeedback: "Try tiling." });
    expect(JSON.stringify({ ...reading, privateMetrics: {} })).not.toMatch(/holdout|777/);
  });

  it("keeps private metrics out of reasons", () => {
    const text = JSON.stringify(report);
    for (const output of [
      { files },
      text,
      { files: { metrics: { text: text.slice(0, -3) } } },
      `{"a": 1,5, ${text.slice(1)}`,
    ]) {
      expect(refused(output, { objectives: ["absent"] }).reason).not.toMatch(/holdout|777/);
    }
    expect(refused({ files }, { objectives: ["holdout"] }).reason).not.toContain("777");
  });

  it("lets a constraint use a private metric, which stays private", () => {
    const request = pinnedTo({ files }, { required: ["private.holdout"] });
    const reading = accepted({ files }, request);
    expect(reading.privateMetrics["private.holdout"]).toBe(0.777);
    expect(JSON.stringify(reading.metrics)).not.toContain("777");
    const broken = { metrics: jsonFile({ ...report, private: { holdout: "secret" } }) };
    expect(refused({ files: broken }, request).reason).not.toMatch(/holdout|secret/);
  });

  it("fails on correct.json, with the feedback, wherever the score comes from", () => {
    const correct = jsonFile({ correct: false, error: "circles overlap" });
    expect(refused({ files: { ...files, correct } })).toMatchObject({
      reason: expect.stringContaining("circles overlap"),
      textFeedback: "Try tiling.",
    });
    expect(refused({ stdout: "1", files: { correct } }, pinnedTo("2")).reason).toContain("circles overlap");
    expect(refused({ files: { ...files, correct: jsonFile({ correct: 0 }) } }).reason).toContain('"correct": true');
  });

  it("takes the score from stdout beside a passing correct.json", () => {
    expect(accepted({ stdout: "1", files: { correct: jsonFile({ correct: true }) } }).values).toEqual([1]);
  });

  it("does not fall back to stdout from a file that is broken or lacks the objective", () => {
    const stdout = "score: 1";
    expect(refused({ stdout, files: { result: { text: '{\n"score": ' } } }).reason).toContain(
      "not valid JSON at line 2",
    );
    expect(refused({ stdout, files: { result: jsonFile({ a: 1, b: 2 }) } }).reason).toContain("$EVO_RESULT_FILE");
  });

  it("reads a file of bare numbers", () => {
    expect(accepted({ files: { result: { text: "0.5\n" } } }).values).toEqual([0.5]);
    expect(accepted({ files: { result: jsonFile([1, 2]) } }, { objectives: ["a", "b"] }).values).toEqual([1, 2]);
  });
});
