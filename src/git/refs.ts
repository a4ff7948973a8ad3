import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { git } from "./command.ts";
import { ENGINE_IDENTITY } from "./objects.ts";
import type { Repository } from "./repository.ts";

export interface RefState {
  commit: string;
  /** The worktree that has the branch checked out, if any. */
  worktree: string;
}

/** Each update names the value it expects, so a ref that someone else has made or moved is never overwritten. */
export type RefUpdate =
  | { kind: "create"; ref: string; commit: string }
  | { kind: "move"; ref: string; commit: string; from: string }
  | { kind: "delete"; ref: string; from: string }
  | { kind: "detach"; ref: `worktrees/${string}/HEAD`; commit: string };

/** The refs that are named, lie below a name, or match a glob. */
export async function readRefs(cwd: string, patterns: readonly string[]): Promise<Map<string, RefState>> {
  if (patterns.length === 0) return new Map();
  const output = await git(cwd, ["for-each-ref", "--format=%(refname)%00%(objectname)%00%(worktreepath)", ...patterns]);
  const rows = output.split("\n").filter(Boolean);
  return new Map(
    rows.map((row) => {
      const [ref = "", commit = "", worktree = ""] = row.split("\0");
      return [ref, { commit, worktree }];
    }),
  );
}

function instruction(update: RefUpdate): string {
  if (update.kind === "create") return `create ${update.ref} ${update.commit}\n`;
  if (update.kind === "move") return `update ${update.ref} ${update.commit} ${update.from}\n`;
  if (update.kind === "detach") return `option no-deref\nupdate ${update.ref} ${update.commit}\n`;
  return `delete ${update.ref} ${update.from}\n`;
}

export function transactionText(updates: readonly RefUpdate[]): string {
  return `start\n${updates.map(instruction).join("")}commit\n`;
}

/** All the updates or none, even if we die while sending them. */
export async function updateRefs(cwd: string, updates: readonly RefUpdate[]): Promise<void> {
  if (updates.length > 0)
    await git(cwd, ["update-ref", "--stdin"], { input: transactionText(updates), env: ENGINE_IDENTITY });
}

/** The refs below a name. There are mostly none, which the files of the usual ref store show without starting git. */
export async function refsBelow({ root, commonDir }: Repository, name: string): Promise<Set<string>> {
  const packed = join(commonDir, "packed-refs");
  const mayExist =
    existsSync(join(commonDir, "reftable")) ||
    existsSync(join(commonDir, name)) ||
    (existsSync(packed) && readFileSync(packed).includes(name));
  return new Set(mayExist ? (await readRefs(root, [name])).keys() : []);
}
