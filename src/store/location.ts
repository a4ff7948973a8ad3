import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";

export function stateDirectory(env: NodeJS.ProcessEnv): string {
  const chosen = env.EVO_STATE_DIR || env.U2E_STATE_DIR;
  const home = env.HOME || homedir();
  // Hosts pass settings on without a shell, so a leading ~ arrives unexpanded.
  if (chosen) return resolve(chosen.replace(/^~(?=\/|$)/, () => home));
  // The XDG specification says to ignore a relative path.
  const base = env.XDG_STATE_HOME && isAbsolute(env.XDG_STATE_HOME) ? env.XDG_STATE_HOME : join(home, ".local/state");
  return join(base, "evo");
}

export function databasePath(stateDir: string): string {
  return join(stateDir, "evo.db");
}
