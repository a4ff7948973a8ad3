import type { Format } from "./format.ts";
import { resultFile, resultsDir } from "./json-files.ts";
import { jsonLog, jsonStdout } from "./json-stdout.ts";
import { lastLine, lastSentence } from "./last-line.ts";
import { metricLines } from "./metric-lines.ts";
import { nameValue } from "./name-value.ts";
import { userRegex } from "./regex.ts";

/** In order of precedence. */
export const FORMATS: readonly Format[] = [
  userRegex("stdout"),
  userRegex("stderr"),
  resultFile,
  resultsDir,
  metricLines("stdout"),
  metricLines("stderr"),
  jsonStdout,
  nameValue("stdout"),
  lastLine,
  jsonLog,
  nameValue("stderr"),
  lastSentence,
];
