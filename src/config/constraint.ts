const COMPARISONS = {
  ">=": (value: number, bound: number): boolean => value >= bound,
  "<=": (value: number, bound: number): boolean => value <= bound,
  "==": (value: number, bound: number): boolean => value === bound,
  "!=": (value: number, bound: number): boolean => value !== bound,
  ">": (value: number, bound: number): boolean => value > bound,
  "<": (value: number, bound: number): boolean => value < bound,
};

export interface Constraint {
  text: string;
  metric: string;
  holds(value: number): boolean;
}

/** Reads a constraint such as `accuracy >= 0.9`. Undefined if it is not one. */
export function parseConstraint(text: string): Constraint | undefined {
  const plain = text.replace("≥", ">=").replace("≤", "<=").replace("−", "-");
  const [, metric = "", sign, number = ""] = /^([^<>=!]+)(>=|<=|==?|!=|>|<)([^<>=!]+)$/.exec(plain) ?? [];
  const compare = Object.entries(COMPARISONS).find(([known]) => known === (sign === "=" ? "==" : sign))?.[1];
  const bound = number.trim() === "" ? Number.NaN : Number(number);
  if (!compare || !metric.trim() || !Number.isFinite(bound)) return undefined;
  return { text: text.trim(), metric: metric.trim(), holds: (value) => compare(value, bound) };
}
