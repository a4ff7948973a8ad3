import { git } from "./command.ts";
import { ENGINE_IDENTITY } from "./objects.ts";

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

/** Each list is one transaction: all its updates or none, even if we die while sending them. */
export async function updateRefs(cwd: string, ...transactions: (readonly RefUpdate[])[]): Promise<void> {
  const input = transactions.map((updates) => (updates.length > 0 ? `start\n${updates.map(instruction).join("")}commit\n` : "")).join("");
  if (!input) return;
  await git(cwd, ["update-ref", "--stdin"], { input, env: ENGINE_IDENTITY });
}
