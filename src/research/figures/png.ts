import { crc32 } from "node:zlib";

const HEADER_BYTES = 33;
const INCHES_PER_METRE = 1 / 0.0254;

/** Records the resolution, from which TeX takes an image's natural size. */
export function withResolution(png: Buffer, dpi: number): Buffer {
  const chunk = Buffer.alloc(21);
  chunk.writeUInt32BE(9);
  chunk.write("pHYs", 4);
  for (const offset of [8, 12]) chunk.writeUInt32BE(Math.round(dpi * INCHES_PER_METRE), offset);
  chunk[16] = 1;
  chunk.writeUInt32BE(crc32(chunk.subarray(4, 17)), 17);
  return Buffer.concat([png.subarray(0, HEADER_BYTES), chunk, png.subarray(HEADER_BYTES)]);
}
