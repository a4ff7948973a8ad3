// Builds a working copy of the plugin: node build.mjs COPY. The folder COPY appears whole or not at all.
import { execFileSync, execSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isRunnable, PLUGIN_ROOT, sourcePaths } from "./copy.mjs";

const STEP_LIMIT_MS = 15 * 60_000;
const UNUSED_LIMIT_MS = 30 * 24 * 3_600_000;

const copy = process.argv[2];
const claim = `${copy}.pid`;
const draft = `${copy}.${process.pid}`;

const ageOf = (path) => Date.now() - statSync(path).mtimeMs;
const remove = (path) => rmSync(path, { recursive: true, force: true });

/** The claim only saves work. Two builders that both go ahead do no harm, as each has its own draft. */
function anotherIsBuilding() {
  try {
    const pid = Number(readFileSync(claim, "utf8"));
    return pid > 0 && ageOf(claim) < STEP_LIMIT_MS && process.kill(pid, 0);
  } catch {
    return false;
  }
}

function build() {
  for (const path of sourcePaths()) cpSync(join(PLUGIN_ROOT, path), join(draft, path), { recursive: true });
  // npm builds the binary for the first Node on the PATH, which has to be the one that will load it.
  const env = { ...process.env, PATH: [dirname(process.execPath), process.env.PATH].join(delimiter) };
  const options = { cwd: draft, env, stdio: "inherit", timeout: STEP_LIMIT_MS, windowsHide: true };
  const npm = (words) => execSync(`npm ${words} --no-audit --no-fund`, options);
  if (existsSync(join(draft, "src"))) {
    npm("ci --include=dev --ignore-scripts");
    execFileSync(process.execPath, ["scripts/build.mjs"], options);
    npm("prune --omit=dev --ignore-scripts");
  } else {
    npm("install --omit=dev --ignore-scripts");
  }
  npm("rebuild better-sqlite3");
  if (!isRunnable(draft)) throw new Error("The SQLite binary was not built. Is npm's ignore-scripts setting on?");
  renameSync(draft, copy);
}

function clearUnusedCopies() {
  const paths = readdirSync(dirname(copy)).map((name) => join(dirname(copy), name));
  for (const path of paths) if (ageOf(path) > UNUSED_LIMIT_MS) remove(path);
}

while (anotherIsBuilding()) await sleep(500);
if (!existsSync(copy)) {
  writeFileSync(claim, String(process.pid));
  try {
    build();
    clearUnusedCopies();
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  } finally {
    remove(draft);
    remove(claim);
  }
}
