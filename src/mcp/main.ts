import { parseArgs } from "node:util";
import { messageOf } from "../errors.ts";
import { catalog } from "./catalog.ts";
import { serve } from "./server.ts";

const USAGE = `Usage: evo-engine [--help] [--version]

Serves Evo's tools over MCP on stdin and stdout. An agent host starts it; people use \`evo\`.`;

function readFlags(): { help?: boolean; version?: boolean } {
  try {
    return parseArgs({ options: { help: { type: "boolean", short: "h" }, version: { type: "boolean" } } }).values;
  } catch (error) {
    console.error(`${messageOf(error)}\n${USAGE}`);
    process.exit(2);
  }
}

const flags = readFlags();
if (flags.help) console.log(USAGE);
else if (flags.version) console.log(catalog.version);
else await serve();
