import { compress, decompress } from "./codec.mjs";
import { createCorpus } from "./corpus.mjs";

const total = { bytes: 0, work: 0 };
for (const file of createCorpus(Number(process.argv[2] ?? 1), 12_000)) {
  const { packed, work } = compress(file);
  if (!decompress(packed).equals(file)) throw new Error("A file of the corpus did not survive the round trip.");
  total.bytes += packed.length;
  total.work += work;
}
console.log(JSON.stringify(total));
