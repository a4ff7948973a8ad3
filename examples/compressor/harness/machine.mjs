class Meter {
  #work = 0;

  add(units) {
    this.#work += units;
  }

  get work() {
    return this.#work;
  }
}

class Table {
  #cells;
  #meter;

  constructor(cells, meter) {
    this.#cells = cells;
    this.#meter = meter;
    this.length = cells.length;
  }

  get(index) {
    this.#meter.add(1);
    return this.#cells[index];
  }

  set(index, value) {
    this.#meter.add(1);
    this.#cells[index] = value;
  }
}

/**
 * Counts work: one unit for each read or write of the input or a table, for each coded bit, and for each four
 * cells of a table that must be cleared. The count is private, so the code under evolution cannot reset it.
 */
export function createMachine() {
  const meter = new Meter();
  return Object.freeze({
    table(size) {
      const cells = new Int32Array(size);
      meter.add(Math.ceil(cells.length / 4));
      return new Table(cells, meter);
    },
    input: (bytes) => new Table(new Int32Array(bytes), meter),
    tick: () => meter.add(1),
    work: () => meter.work,
  });
}
