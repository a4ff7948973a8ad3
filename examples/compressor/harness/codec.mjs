import { findMatches } from "../src/match.mjs";
import { createModel } from "../src/model.mjs";
import { createDecoder, createEncoder } from "./coder.mjs";
import { createMachine } from "./machine.mjs";

const HEADER_BYTES = 4;

export function compress(bytes) {
  const machine = createMachine();
  const encoder = createEncoder(machine);
  const model = createModel(encoder.coder, machine);
  let at = 0;
  for (const { length, distance } of findMatches(machine.input(bytes), machine)) {
    if (model.isCopy(distance > 0)) {
      model.length(length - 2);
      model.distance(distance);
    } else model.literal(bytes[at - 1] ?? 0, bytes[at]);
    at += length;
  }
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32LE(bytes.length);
  return { packed: Buffer.concat([header, encoder.finish()]), work: machine.work() };
}

export function decompress(packed) {
  const model = createModel(createDecoder(packed.subarray(HEADER_BYTES)), createMachine());
  const bytes = Buffer.alloc(packed.readUInt32LE());
  for (let at = 0; at < bytes.length; ) {
    if (model.isCopy()) {
      const end = at + model.length() + 2;
      const distance = model.distance();
      for (; at < end; at++) bytes[at] = bytes[at - distance];
    } else {
      bytes[at] = model.literal(bytes[at - 1] ?? 0);
      at++;
    }
  }
  return bytes;
}
