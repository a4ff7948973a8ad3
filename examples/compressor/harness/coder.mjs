// A binary arithmetic coder. Chances are out of 65536.

function createInterval(shiftOut) {
  let low = 0;
  let high = 0xffffffff;
  return {
    low: () => low,
    middle: (chanceOfOne) => low + Math.floor(((high - low) * chanceOfOne) / 65536),
    narrow(middle, bit) {
      if (bit) high = middle;
      else low = middle + 1;
      while (low >>> 24 === high >>> 24) {
        shiftOut(low >>> 24);
        low = (low << 8) >>> 0;
        high = ((high << 8) | 0xff) >>> 0;
      }
      return bit;
    },
  };
}

export function createEncoder(machine) {
  const bytes = [];
  const interval = createInterval((byte) => bytes.push(byte));
  return {
    coder: {
      bit(chanceOfOne, bit) {
        machine.tick();
        return interval.narrow(interval.middle(chanceOfOne), bit);
      },
    },
    finish: () => Buffer.from([...bytes, (interval.low() >>> 24) + 1]),
  };
}

export function createDecoder(bytes) {
  let read = 0;
  let code = 0;
  const shiftIn = () => {
    code = ((code << 8) | (bytes[read++] ?? 0)) >>> 0;
  };
  while (read < 4) shiftIn();
  const interval = createInterval(shiftIn);
  return {
    bit(chanceOfOne) {
      const middle = interval.middle(chanceOfOne);
      return interval.narrow(middle, code <= middle ? 1 : 0);
    },
  };
}
