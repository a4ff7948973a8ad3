// Predicts each bit of the token stream from the bits coded before it. The same code packs and unpacks:
// `coder.bit` is given the bit when packing, and finds it when unpacking.

// A probability moves 1 / 2^shift of the way towards each bit it sees.
const KIND_SHIFT = 5; // tune: 2..8
const LITERAL_SHIFT = 5; // tune: 2..8
const NUMBER_SHIFT = 5; // tune: 2..8

// How many top bits of the previous byte choose a literal's probabilities.
const CONTEXT_BITS = 3; // tune: 0..8

// How many of the last tokens' kinds predict the next one's.
const HISTORY_BITS = 1; // tune: 0..8

// How many bits after a number's leading one are predicted. The rest are stored as they are, which is cheaper.
const LENGTH_BITS = 2; // tune: 0..7
const DISTANCE_BITS = 4; // tune: 0..10

const HALF = 0x8000;

export function createModel(coder, machine) {
  const kinds = machine.table(1 << HISTORY_BITS);
  const literals = machine.table(256 << CONTEXT_BITS);
  let history = 0;

  // Tables start at zero, so they hold each probability's offset from one half.
  function bit(table, slot, shift, value) {
    const chanceOfOne = table.get(slot) + HALF;
    const coded = coder.bit(chanceOfOne, value);
    const step = coded ? (2 * HALF - 1 - chanceOfOne) >> shift : -(chanceOfOne >> shift);
    table.set(slot, chanceOfOne + step - HALF);
    return coded;
  }

  function tree(table, row, width, shift, value) {
    let node = 1;
    for (let i = width - 1; i >= 0; i--) node = 2 * node + bit(table, row + node, shift, (value >> i) & 1);
    return node - (1 << width);
  }

  // A positive number is the place of its leading one, then the bits after that.
  function numbers(placeBits, predictedBits) {
    const places = machine.table(1 << placeBits);
    const tails = machine.table(1 << (placeBits + predictedBits));
    return (value = 1) => {
      const place = tree(places, 0, placeBits, NUMBER_SHIFT, 31 - Math.clz32(value));
      const predicted = Math.min(place, predictedBits);
      const plain = place - predicted;
      let coded = (1 << predicted) + tree(tails, place << predictedBits, predicted, NUMBER_SHIFT, value >> plain);
      for (let i = plain - 1; i >= 0; i--) coded = 2 * coded + coder.bit(HALF, (value >> i) & 1);
      return coded;
    };
  }

  return {
    isCopy(value) {
      const coded = bit(kinds, history, KIND_SHIFT, Number(value));
      history = (2 * history + coded) % (1 << HISTORY_BITS);
      return coded === 1;
    },
    literal: (previous, value) => tree(literals, (previous >> (8 - CONTEXT_BITS)) << 8, 8, LITERAL_SHIFT, value),
    length: numbers(4, LENGTH_BITS),
    distance: numbers(4, DISTANCE_BITS),
  };
}
