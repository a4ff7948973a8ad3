import type { Tool as Listing } from "@modelcontextprotocol/sdk/types.js";
import { z } from "zod";
import type { Tool } from "./tool.ts";

/** Enforced on each call, but not worth their bytes in every agent's context. Some hosts strip them anyway. */
const LEFT_OUT = [
  "minimum",
  "maximum",
  "exclusiveMinimum",
  "minLength",
  "maxLength",
  "minItems",
  "maxItems",
  "propertyNames",
];

function inputSchemaOf(tool: Tool): Listing["inputSchema"] {
  const { properties, required } = z.toJSONSchema(tool.input, {
    override: ({ jsonSchema }) => {
      for (const keyword of LEFT_OUT) delete jsonSchema[keyword];
      if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
    },
  });
  return { type: "object", properties: properties as Record<string, object>, ...(required && { required }) };
}

/** A tool as `tools/list` shows it. No tool destroys anything: eliminated work is archived. */
export function listingOf(tool: Tool): Listing {
  return {
    name: tool.name,
    description: tool.description,
    inputSchema: inputSchemaOf(tool),
    annotations: {
      readOnlyHint: tool.effect === "reads",
      destructiveHint: false,
      idempotentHint: tool.effect !== "advances",
      openWorldHint: tool.openWorld ?? false,
    },
  };
}
