import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execaSync } from "execa";
import { git, read, scratch } from "../support/scratch.ts";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));

/** What a clone of the checkout would hold, were all its changes committed: no dist/ and no node_modules/. */
export function freshClone() {
  const clone = scratch("clone");
  const paths = git(CHECKOUT, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const path of paths)
    if (path && existsSync(join(CHECKOUT, path))) cpSync(join(CHECKOUT, path), join(clone, path));
  git(clone, "init", "-q", "-b", "main");
  git(clone, "add", "-A");
  git(clone, "commit", "-qm", "First");
  return clone;
}

/** Lets npm under a scratch HOME use this machine's registry and cache, and the checkout's own SQLite binary. */
export function npmVariables() {
  const setting = (name) => execaSync("npm", ["config", "get", name]).stdout;
  const sqlite = join(CHECKOUT, "node_modules/better-sqlite3");
  const { version } = JSON.parse(read(sqlite, "package.json"));
  const prebuilds = scratch("prebuilds");
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  execaSync("tar", ["-czf", join(prebuilds, name), "-C", sqlite, "build/Release/better_sqlite3.node"]);
  return {
    npm_config_registry: setting("registry"),
    npm_config_cache: setting("cache"),
    npm_config_prefer_offline: "true",
    npm_config_audit: "false",
    npm_config_update_notifier: "false",
    npm_config_better_sqlite3_local_prebuilds: prebuilds,
  };
}
