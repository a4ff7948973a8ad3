import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { codeOf } from "../errors.ts";

const FIRST_WAIT_MS = 2;
const LONGEST_WAIT_MS = 40;

export type Release = () => void;

/**
 * A lock between processes, and between calls in one process. It is a write transaction on an empty SQLite file,
 * because the kernel then frees it when its holder dies: there is no stale lock to detect or break.
 */
export function tryLock(path: string): Release | undefined {
  mkdirSync(dirname(path), { recursive: true });
  const file = new Sqlite(path, { timeout: 0 });
  try {
    file.exec("PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE");
    return () => void file.close();
  } catch (error) {
    file.close();
    if (codeOf(error) === "SQLITE_BUSY") return undefined;
    throw error;
  }
}

/** Waits for any one of the locks, and says which it got. */
export async function lockAny(
  paths: readonly string[],
  signal?: AbortSignal,
): Promise<{ index: number; release: Release }> {
  for (let wait = FIRST_WAIT_MS; ; wait = Math.min(2 * wait, LONGEST_WAIT_MS)) {
    signal?.throwIfAborted();
    for (const [index, path] of paths.entries()) {
      const release = tryLock(path);
      if (release) return { index, release };
    }
    await sleep(wait);
  }
}

export async function withLock<T>(path: string, work: () => Promise<T> | T, signal?: AbortSignal): Promise<T> {
  const { release } = await lockAny([path], signal);
  try {
    return await work();
  } finally {
    release();
  }
}
