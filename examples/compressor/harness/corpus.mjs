function createRandom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Prose, a server log and JSON records in an invented language, `size` bytes of each. */
export function createCorpus(seed, size) {
  const random = createRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  // Early items are picked far more often than late ones, as with real words.
  const common = (items) => items[Math.floor((items.length + 1) ** random()) - 1];
  const some = (count, make) => Array.from({ length: count }, make);

  const syllable = () => common("tnsrhldcmpgbvk") + common("eaoiu") + common(["", "n", "r", "s", "l", "ng"]);
  const words = some(1500, (_, rank) => some(1 + below(rank < 30 ? 1 : 3), syllable).join(""));
  const phrases = some(200, () => some(2 + below(3), () => common(words)).join(" "));
  const paths = some(120, () => `/${some(1 + below(3), () => common(words)).join("/")}`);
  const hosts = some(60, () => `10.${below(4)}.${below(256)}.${below(256)}`);
  let clock = 1_700_000_000;
  let id = 1000;

  const sentence = () => `${some(4 + below(10), () => common(random() < 0.25 ? phrases : words)).join(" ")}.\n`;
  const request = () => {
    clock += below(5);
    const action = `${common(["GET", "POST", "PUT"])} ${common(paths)}`;
    return `${clock} ${common(hosts)} "${action} HTTP/1.1" ${common([200, 304, 404, 500])} ${below(9000)}\n`;
  };
  const record = () => {
    const tags = some(below(4), () => common(words));
    return `${JSON.stringify({ id: id++, title: common(phrases), price: below(5000) / 100, inStock: random() < 0.8, tags })}\n`;
  };

  return [sentence, request, record].map((line) => {
    let text = "";
    while (text.length < size) text += line();
    return Buffer.from(text.slice(0, size));
  });
}

export function createNoise(seed, size) {
  const random = createRandom(seed);
  return Buffer.from(Array.from({ length: size }, () => Math.floor(random() * 256)));
}
