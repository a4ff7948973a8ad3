/** Returns `count` circles as [x, y, radius], inside the unit square and without overlap. */
export function pack(count) {
  const columns = Math.ceil(Math.sqrt(count));
  const cell = 1 / columns;
  // The checker has no tolerance, so leave room for rounding.
  const radius = cell / 2 - 1e-12;
  return Array.from({ length: count }, (_, i) => [
    ((i % columns) + 0.5) * cell,
    (Math.floor(i / columns) + 0.5) * cell,
    radius,
  ]);
}
