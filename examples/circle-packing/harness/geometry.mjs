// Every finite double is a whole multiple of 2^-1074, so in that unit BigInt arithmetic is exact.
const ONE = 1n << 1074n;
const DECIMALS = 12;

function exact(value) {
  let bits = 1074n;
  let scaled = value;
  for (; !Number.isInteger(scaled); bits--) scaled *= 2;
  return BigInt(scaled) << bits;
}

/** Says what is wrong with a packing, or returns undefined. Circles may touch each other and the sides. */
export function findFault(circles, count) {
  if (!Array.isArray(circles)) return "expected an array of circles";
  if (circles.length !== count) return `expected ${count} circles, got ${circles.length}`;
  const placed = [];
  for (const [i, circle] of circles.entries()) {
    if (!Array.isArray(circle) || circle.length !== 3 || !circle.every(Number.isFinite)) {
      return `circle ${i} is not three finite numbers [x, y, radius]`;
    }
    const [x, y, r] = circle.map(exact);
    if (r <= 0n) return `circle ${i} has no positive radius`;
    if (x < r || y < r || x + r > ONE || y + r > ONE) return `circle ${i} leaves the square`;
    const hit = placed.findIndex(([u, v, s]) => (x - u) ** 2n + (y - v) ** 2n < (r + s) ** 2n);
    if (hit >= 0) return `circles ${hit} and ${i} overlap`;
    placed.push([x, y, r]);
  }
}

/** The exact sum, rounded down so that it never overstates. */
export function sumOfRadii(circles) {
  const sum = circles.reduce((total, [, , radius]) => total + exact(radius), 0n);
  return Number((sum * 10n ** BigInt(DECIMALS)) / ONE) / 10 ** DECIMALS;
}
