import type { z } from "zod";

type Schema = z.core.JSONSchema._JSONSchema | undefined;

const TRUTH = new Map([
  ...["true", "yes", "on"].map((word) => [word, true] as const),
  ...["false", "no", "off"].map((word) => [word, false] as const),
]);

/** `maxFe`, `MAX-FE` and `max fe` all spell `max_fe`. */
function spelling(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

function conformText(text: string, { type, enum: choices }: z.core.JSONSchema.JSONSchema): unknown {
  if (choices) return choices.find((choice) => spelling(String(choice)) === spelling(text)) ?? text;
  if (type === "boolean") return TRUTH.get(spelling(text)) ?? text;
  const isNumber = (type === "number" || type === "integer") && text.trim() !== "" && Number.isFinite(Number(text));
  return isNumber ? Number(text) : text;
}

function conformFields(
  fields: object,
  { properties = {}, additionalProperties }: z.core.JSONSchema.JSONSchema,
): object {
  const conformed = new Map<string, unknown>();
  for (const [key, field] of Object.entries(fields)) {
    const [name, schema] = Object.entries(properties).find(([known]) => spelling(known) === spelling(key)) ?? [
      key,
      additionalProperties,
    ];
    if (conformed.has(name)) throw new Error(`${name} is set twice`);
    conformed.set(name, conform(field, schema));
  }
  return Object.fromEntries(conformed);
}

/**
 * Reads a hand-written document, whose scalars are all text, the way its schema expects: any spelling of a key or a
 * choice, a number with or without quotes, one entry for a list. What does not fit is left for validation to name.
 */
export function conform(value: unknown, schema: Schema): unknown {
  if (typeof schema !== "object" || value === null) return value;
  if (schema.type === "array") {
    const entry = Array.isArray(schema.items) ? undefined : schema.items;
    return (Array.isArray(value) ? value : [value]).map((item) => conform(item, entry));
  }
  if (typeof value === "string") return conformText(value, schema);
  return typeof value === "object" && !Array.isArray(value) ? conformFields(value, schema) : value;
}
