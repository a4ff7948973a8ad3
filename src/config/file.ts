import { randomInt } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { messageOf, UsageError } from "../errors.ts";
import { decodeText } from "../text/encoding.ts";
import { type Settings, type SettingsInput, settingsInputSchema, withDefaults } from "./settings.ts";
import { validate, withoutUnset } from "./validate.ts";

const MAX_BYTES = 256 * 1024;
const MAX_NESTING = 32;

/** The project's evo.yaml or evo.yml, in any letter case. */
export function findConfigFile(projectDir: string): string | undefined {
  const [name] = readdirSync(projectDir)
    .filter((entry) => /^evo\.ya?ml$/i.test(entry))
    .sort();
  return name && join(projectDir, name);
}

function nesting(value: unknown, depth = 0): number {
  if (typeof value !== "object" || value === null || depth > MAX_NESTING) return depth;
  let deepest = depth;
  for (const field of Object.values(value)) {
    deepest = Math.max(deepest, nesting(field, depth + 1));
    if (deepest > MAX_NESTING) break;
  }
  return deepest;
}

async function readConfigFile(path: string): Promise<SettingsInput> {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new UsageError(`There is no settings file at ${path}.`, "Write one with `evo init`.");
  if (stats.size > MAX_BYTES) {
    throw new UsageError(`${path} is larger than ${MAX_BYTES / 1024} KB.`, "Move data out of the settings file.");
  }
  const { parse } = await import("yaml");
  let document: unknown;
  try {
    document = parse(decodeText(readFileSync(path)).replace(/\r\n?/g, "\n"), { logLevel: "error", merge: true });
  } catch (error) {
    const [problem] = messageOf(error).split(/:?\n/);
    throw new UsageError(`${path} is not valid YAML: ${problem}.`, "Mend that line; quote values that hold ': '.");
  }
  if (nesting(document) > MAX_NESTING) {
    throw new UsageError(
      `${path} is nested more than ${MAX_NESTING} levels deep.`,
      "No setting needs that: flatten it.",
    );
  }
  const known = Object.keys(settingsInputSchema.shape).join(", ");
  return validate(
    settingsInputSchema,
    withoutUnset(document ?? {}),
    `settings in ${path}`,
    `The settings are: ${known}.`,
  );
}

/** Arguments over evo.yaml over defaults. */
export async function resolveSettings(
  projectDir: string,
  given: SettingsInput,
  configPath?: string,
): Promise<Settings> {
  const path = configPath ? resolve(projectDir, configPath) : findConfigFile(projectDir);
  const overrides = validate(settingsInputSchema, withoutUnset(given), "settings", "Correct them and try again.");
  const merged = { ...(path ? await readConfigFile(path) : {}), ...overrides };
  const { benchmark_cmd, seed = randomInt(2 ** 32) } = merged;
  if (!benchmark_cmd) {
    throw new UsageError(
      "No benchmark is set.",
      "Pass benchmark_cmd (--benchmark), or set it in evo.yaml (`evo init`).",
    );
  }
  return withDefaults({ ...merged, benchmark_cmd, seed });
}
