import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Pin } from "../base/pin.ts";
import { withScratchFolder } from "../git/objects.ts";
import { keepResults } from "./artifacts.ts";
import { type Bench, runStage } from "./bench.ts";
import { instrumentsFor } from "./built-ins.ts";
import { mayHoldMetric, type Reading, type ReadRequest, readMetrics } from "./formats/read.ts";
import { loadResultFiles, type ResultFiles } from "./formats/result-files.ts";
import type { CommandResult } from "./process/run.ts";

/** The metric by which an instance of a suite says whether it was solved. */
export const SOLVED = "solved";

export interface ExecutionRequest {
  stage: string;
  command: string;
  objectives: readonly string[];
  /** Further metrics, which constraints need. */
  required: readonly string[];
  pin: Pin | undefined;
  instance?: string;
}

/** One run of a command that prints metrics. The reading means nothing unless the command succeeded. */
export interface Execution {
  result: CommandResult;
  files: ResultFiles;
  reading: Reading;
  /** Reads the same output with part of the request changed. */
  reread(changes: Partial<ReadRequest>): Reading;
}

export function execute(bench: Bench, request: ExecutionRequest): Promise<Execution> {
  const { stage, command, objectives, required, pin, instance } = request;
  const { benchmark_format: format, metric_regex: regex, pass_string } = bench.settings;
  const names = [...objectives, ...required, ...(instance === undefined ? [] : [SOLVED])];
  // A new folder each time, so that no result or temporary file of an earlier sample can be read.
  return withScratchFolder(async (folder) => {
    const temporary = join(folder, "tmp");
    const env = {
      EVO_RESULT_FILE: join(folder, "result.json"),
      EVO_RESULTS_DIR: join(folder, "results"),
      TMPDIR: temporary,
      TMP: temporary,
      TEMP: temporary,
    };
    for (const made of [env.EVO_RESULTS_DIR, temporary]) mkdirSync(made);
    const instruments = await instrumentsFor(names, folder, bench.watchesMemory);
    const result = await runStage(bench, {
      stage,
      command,
      env: { ...env, ...(instance !== undefined && { EVO_INSTANCE: instance }) },
      outputDir: folder,
      ...instruments.request,
      keepLine: (line) => mayHoldMetric(line, names) || (pass_string !== undefined && line.includes(pass_string)),
    });
    const files = await loadResultFiles(env.EVO_RESULT_FILE, env.EVO_RESULTS_DIR);
    keepResults(bench, env.EVO_RESULTS_DIR);
    const measured = instruments.read(result);
    const asked = { objectives, required, pin, ...(objectives.length > 0 && { format, regex }) };
    const reread = (changes: Partial<ReadRequest>): Reading =>
      readMetrics({ ...result, files, measured }, { ...asked, ...changes });
    return { result, files, reading: reread({}), reread };
  });
}
