// perf keeps a process's old mappings across an exec, and unwinds a library from the lowest of them. So under a shell,
// which has its own libc, most runs lose the callers of all time in libc. The layouts are those of linux/perf_event.h.

const MAGIC = "PERFILE2";
/** Where the file's header gives the first event's attributes, and the start and size of the records. */
const HEADER = { attributes: 24, start: 40, size: 48, length: 56 };
const SAMPLE_TYPE_AT = 24;
const TIME_BIT = 2n;
/** The 8-byte fields that follow the time at the end of a record, if the sample type has their bits. */
const BITS_AFTER_TIME = [6n, 7n, 9n, 16n];
const RECORD = { mmap: 1, comm: 3, fork: 7, mmap2: 10 };
/** On a comm record it marks an exec. On a fork it tells perf that the child has none of the parent's mappings. */
const EXEC = 1 << 13;
/** Above every real process id. */
const NO_PROCESS = 0x7fff_fffe;

interface Entry {
  at: number;
  type: number;
  misc: number;
  pid: number;
  time: bigint;
}

function* entriesOf(data: Buffer): Generator<Entry> {
  if (data.length < HEADER.length || data.toString("latin1", 0, MAGIC.length) !== MAGIC) return;
  const offsetAt = (at: number): number => Number(data.readBigUInt64LE(at));
  const sampleType = data.readBigUInt64LE(offsetAt(HEADER.attributes) + SAMPLE_TYPE_AT);
  const has = (bit: bigint): boolean => ((sampleType >> bit) & 1n) === 1n;
  if (!has(TIME_BIT)) return;
  const timeFromEnd = 8 * (1 + BITS_AFTER_TIME.filter(has).length);
  const end = Math.min(data.length, offsetAt(HEADER.start) + offsetAt(HEADER.size));
  for (let at = offsetAt(HEADER.start); at + 8 <= end; ) {
    const [type, misc, size] = [data.readUInt32LE(at), data.readUInt16LE(at + 4), data.readUInt16LE(at + 6)];
    if (size < 8 || at + size > end) return;
    if (Object.values(RECORD).includes(type))
      yield { at, type, misc, pid: data.readUInt32LE(at + 8), time: data.readBigUInt64LE(at + size - timeFromEnd) };
    at += size;
  }
}

/** Changes a recording in place, so that each process has only the mappings of the last program that it ran. */
export function dropStaleMappings(data: Buffer): void {
  const entries = [...entriesOf(data)];
  const lastExec = new Map<number, bigint>();
  for (const { type, misc, pid, time } of entries)
    if (type === RECORD.comm && misc & EXEC && time > (lastExec.get(pid) ?? -1n)) lastExec.set(pid, time);
  for (const { at, type, misc, pid, time } of entries) {
    if (type === RECORD.comm || time >= (lastExec.get(pid) ?? 0n)) continue;
    if (type === RECORD.fork) data.writeUInt16LE(misc | EXEC, at + 4);
    else for (const id of [8, 12]) data.writeUInt32LE(NO_PROCESS, at + id);
  }
}
