// Starts the MCP server for a plugin host: node main.mjs DATA_FOLDER
// Hosts install plugins without running scripts, so dist/ and the SQLite binary may be missing, and so may every
// dependency. The launcher therefore imports nothing but Node's own modules.
import { existsSync, utimesSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { copyName, isRunnable, PLUGIN_ROOT, prepareCopy } from "./copy.mjs";
import { standIn } from "./stand-in.mjs";

const SERVER = "bin/evo-engine.js";

const [data] = process.argv.splice(2, 1);
if (!data) {
  console.error("Usage: node main.mjs DATA_FOLDER");
  process.exit(2);
}

if (isRunnable(PLUGIN_ROOT)) {
  await import(pathToFileURL(join(PLUGIN_ROOT, SERVER)));
} else {
  const copy = resolve(data, "copies", copyName());
  if (existsSync(copy)) {
    // Marks the copy as in use, so that a later version does not clear it away.
    utimesSync(copy, new Date(), new Date());
    await import(pathToFileURL(join(copy, SERVER)));
  } else {
    await standIn(prepareCopy(copy), join(copy, SERVER));
  }
}
