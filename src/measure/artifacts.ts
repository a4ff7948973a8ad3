import { copyFileSync, existsSync, lstatSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";

const MAX_ARTIFACT_BYTES = 10 * 2 ** 20;
const MAX_ARTIFACTS = 200;
/** It may hold private metrics, and authors can read the folder that artifacts go to. */
const WITHHELD = "metrics.json";

export interface SizedFile {
  path: string;
  bytes: number;
}

/** The regular files below a folder, relative to it. Links are not followed. */
export function* filesBelow(root: string, folder = ""): Generator<SizedFile> {
  if (!lstatSync(join(root, folder), { throwIfNoEntry: false })?.isDirectory()) return;
  for (const name of readdirSync(join(root, folder)).sort()) {
    const path = join(folder, name);
    const stats = lstatSync(join(root, path), { throwIfNoEntry: false });
    if (stats?.isFile()) yield { path, bytes: stats.size };
    else yield* filesBelow(root, path);
  }
}

/** Keeps what a benchmark wrote to `$EVO_RESULTS_DIR`, as far as it fits. */
export function keepArtifacts(resultsDir: string, logDir: string): void {
  const destination = join(logDir, "artifacts");
  if (existsSync(destination)) rmSync(destination, { recursive: true });
  let [room, count] = [MAX_ARTIFACT_BYTES, 0];
  for (const { path, bytes } of filesBelow(resultsDir)) {
    if (basename(path).toLowerCase() === WITHHELD || bytes > room) continue;
    if (++count > MAX_ARTIFACTS) return;
    room -= bytes;
    mkdirSync(dirname(join(destination, path)), { recursive: true });
    copyFileSync(join(resultsDir, path), join(destination, path));
  }
}
