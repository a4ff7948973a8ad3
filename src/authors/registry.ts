import { UsageError } from "../errors.ts";
import type { Author } from "./author.ts";
import { tuner } from "./tuner/tuner.ts";

const AUTHORS: readonly Author[] = [tuner];

export function authorNamed(name: string): Author {
  const author = AUTHORS.find((known) => known.name === name.trim().toLowerCase());
  if (author) return author;
  throw new UsageError(
    `There is no author '${name}'.`,
    `The authors are: ${AUTHORS.map((known) => known.name).join(", ")}.`,
  );
}
