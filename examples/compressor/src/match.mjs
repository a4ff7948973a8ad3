// Turns bytes into literals and (length, distance) copies of earlier bytes, using hash chains.

const HASH_BITS = 12; // tune: 8..17
const HASHED_BYTES = 3; // tune: 3..8
const WINDOW = 8192; // tune: 1024..65536 pow2
const MAX_CHAIN = 32; // tune: 1..256 log

// A match this long ends the search.
const GOOD_LENGTH = 64; // tune: 8..258 log

// A match shorter than this is given up if the next byte starts a longer one.
const LAZY_BELOW = 16; // tune: 3..64 log

// Positions inside a match are indexed only if it is at most this long.
const INDEX_UP_TO = 32; // tune: 3..258 log

// The shortest matches are used only this close, since a long distance costs more than their literals.
const SHORT_REACH = 4096; // tune: 16..65536 pow2

const MIN_LENGTH = 3;
const MAX_LENGTH = 258;

export function findMatches(input, machine) {
  const heads = machine.table(1 << HASH_BITS);
  const earlier = machine.table(Math.min(WINDOW, input.length));

  // Adds a position to its chain, and returns the one that headed the chain, or -1.
  function index(at) {
    if (at + HASHED_BYTES > input.length) return -1;
    let hash = 0;
    for (let i = 0; i < HASHED_BYTES; i++) hash = Math.imul(hash ^ input.get(at + i), 0x9e3779b1);
    const slot = hash >>> (32 - HASH_BITS);
    const head = heads.get(slot);
    earlier.set(at % WINDOW, head);
    heads.set(slot, at + 1);
    return head - 1;
  }

  function search(at) {
    const limit = Math.min(MAX_LENGTH, input.length - at);
    let best = { length: 0, distance: 0 };
    let from = index(at);
    for (let tries = 0; tries < MAX_CHAIN && from >= 0 && at - from < WINDOW; tries++) {
      let length = 0;
      if (best.length === 0 || input.get(from + best.length) === input.get(at + best.length)) {
        while (length < limit && input.get(from + length) === input.get(at + length)) length++;
      }
      const worthwhile = length > MIN_LENGTH || (length === MIN_LENGTH && at - from <= SHORT_REACH);
      if (worthwhile && length > best.length) best = { length, distance: at - from };
      if (best.length >= Math.min(GOOD_LENGTH, limit)) break;
      from = earlier.get(from % WINDOW) - 1;
    }
    return best;
  }

  const tokens = [];
  let at = 0;
  let ahead;
  while (at < input.length) {
    const match = ahead ?? search(at);
    ahead = match.length > 0 && match.length < LAZY_BELOW ? search(at + 1) : undefined;
    if (match.length === 0 || (ahead && ahead.length > match.length)) {
      tokens.push({ length: 1, distance: 0 });
      at++;
      continue;
    }
    tokens.push(match);
    if (match.length <= INDEX_UP_TO) for (let i = ahead ? 2 : 1; i < match.length; i++) index(at + i);
    at += match.length;
    ahead = undefined;
  }
  return tokens;
}
