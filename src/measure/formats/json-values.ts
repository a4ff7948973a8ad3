import { type Fields, isToken, type Literal } from "./literal.ts";
import { notANumber, parseQuantity, type Quantity, withUnit } from "./quantity.ts";

const DATE = /^\d{4}-\d\d-\d\d/;

export function textAt(fields: Fields, key: string): string | undefined {
  const value = fields.get(key);
  return typeof value === "string" ? value : undefined;
}

/** The objects in the list under a key. */
export function objectsAt(fields: Fields, key: string): Fields[] {
  const list = fields.get(key);
  return Array.isArray(list) ? list.filter((item) => item instanceof Map) : [];
}

export function quantityOf(value: Literal | undefined, unit?: string): Quantity {
  if (typeof value === "string" && DATE.test(value)) return { ...notANumber("a date"), isText: true };
  if (typeof value === "string") return withUnit(parseQuantity(value), unit);
  if (isToken(value)) return withUnit(parseQuantity(value.token), unit);
  if (value === null || value === undefined) return notANumber("null");
  const kind = Array.isArray(value) ? "a list" : value instanceof Map ? "an object" : String(value);
  return { ...notANumber(kind), isText: true };
}
