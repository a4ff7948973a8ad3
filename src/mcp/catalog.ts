import type { Tool as Listing } from "@modelcontextprotocol/sdk/types.js";
import manifest from "../../package.json" with { type: "json" };
import { bundledSkills, type Guide } from "../hosts/guides.ts";
import { listingOf } from "../tools/listing.ts";
import { TOOLS } from "../tools/registry.ts";

export interface Catalog {
  version: string;
  tools: Listing[];
  skills: Omit<Guide, "text">[];
}

/** The build replaces this module with its value, so the server can list its tools without loading the engine. */
export const catalog: Catalog = {
  version: manifest.version,
  tools: TOOLS.map(listingOf),
  skills: bundledSkills().map(({ text: _, ...skill }) => skill),
};
