import { compress, decompress } from "./codec.mjs";
import { createCorpus, createNoise } from "./corpus.mjs";

const noise = createNoise(3, 1000);
const [prose, log, records] = createCorpus(2, 3000);
const cases = {
  empty: Buffer.alloc(0),
  "one byte": Buffer.from([255]),
  "overlapping copy": Buffer.from("abababababababababa"),
  "long run": Buffer.alloc(3000),
  noise,
  "distant repeat": Buffer.concat([noise, Buffer.alloc(9000, 7), noise]),
  prose,
  log,
  records,
};

for (const [name, bytes] of Object.entries(cases)) {
  if (!decompress(compress(bytes).packed).equals(bytes)) throw new Error(`The round trip changed the input: ${name}.`);
}
console.log(`${Object.keys(cases).length} round trips passed.`);
