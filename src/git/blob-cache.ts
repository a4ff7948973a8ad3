import { LRUCache } from "lru-cache";
import { readBlobs } from "./objects.ts";

const MAX_BYTES = 8 * 2 ** 20;
const BYTES_PER_ENTRY = 300;

/** The policy, the duplicate check and the next brief all read the same few files, and each read starts a git. */
export class BlobCache {
  readonly #known = new LRUCache<string, { blob: Buffer | undefined }>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ blob }) => BYTES_PER_ENTRY + (blob?.length ?? 0),
  });

  /** Each name is `commit:path` with a full commit id, so what it names can never change. */
  async read(cwd: string, names: readonly string[]): Promise<(Buffer | undefined)[]> {
    const found = new Map(names.map((name) => [name, this.#known.get(name)]));
    const missing = [...found.keys()].filter((name) => !found.get(name));
    const blobs = await readBlobs(cwd, missing);
    for (const [index, name] of missing.entries()) {
      // Copied, so that one small file does not keep a whole batch in memory.
      const entry = { blob: blobs[index] && Buffer.from(blobs[index]) };
      found.set(name, entry);
      this.#known.set(name, entry);
    }
    return names.map((name) => found.get(name)?.blob);
  }
}
