/** File calls that Deno does not offer, taken from the C library: extended attributes, permissions, free space and exact times. */

const SYMBOLS = {
  access: { parameters: ["buffer", "i32"], result: "i32" },
  listxattr: { parameters: ["buffer", "buffer", "usize"], result: "isize" },
  getxattr: { parameters: ["buffer", "buffer", "buffer", "usize"], result: "isize" },
  setxattr: { parameters: ["buffer", "buffer", "buffer", "usize", "i32"], result: "i32" },
  removexattr: { parameters: ["buffer", "buffer"], result: "i32" },
  statvfs: { parameters: ["buffer", "buffer"], result: "i32" },
  statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32", optional: true },
} as const;

const [W_OK, AT_FDCWD, STATX_CTIME] = [2, -100, 0x80];
const [STATX_BYTES, STATX_CTIME_OFFSET] = [256, 96];
/** The same on x64 and arm64. */
const STATVFS = { bytes: 112, blockSize: 8, blocks: 16, available: 32 };
/** Linux's limit for a value, and for the list of names. */
const MAX_ATTRIBUTE_BYTES = 65_536;

let library: Deno.DynamicLibrary<typeof SYMBOLS> | undefined;

/** Null on other systems, where these calls have other arguments. */
function libc(): Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | null {
  return Deno.build.os === "linux" ? (library ??= Deno.dlopen("libc.so.6", SYMBOLS)).symbols : null;
}

function cString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

/** Asks the kernel, so ACLs and read-only mounts count. Opening the file instead would trigger media server scans. */
export function canWrite(path: string): boolean {
  const result = libc()?.access(cString(path), W_OK);
  return result === undefined ? ((Deno.statSync(path).mode ?? 0o200) & 0o222) !== 0 : result === 0;
}

/** The file's change time (ctime) in nanosecond precision, or null if unknown. Deno reports only whole seconds. */
export function changeTime(path: string): string | null {
  const info = new DataView(new ArrayBuffer(STATX_BYTES));
  if (libc()?.statx?.(AT_FDCWD, cString(path), 0, STATX_CTIME, new Uint8Array(info.buffer)) !== 0) return null;
  return `${info.getBigInt64(STATX_CTIME_OFFSET, true)}.${info.getUint32(STATX_CTIME_OFFSET + 8, true)}`;
}

/** A file system's size in blocks, as node:fs gives it. That module takes longer to load than Deno takes to start. */
export function blockCounts(path: string): { bsize: number; blocks: number; bavail: number } | null {
  const info = new DataView(new ArrayBuffer(STATVFS.bytes));
  if (libc()?.statvfs(cString(path), new Uint8Array(info.buffer)) !== 0) return null;
  const field = (offset: number): number => Number(info.getBigUint64(offset, true));
  return { bsize: field(STATVFS.blockSize), blocks: field(STATVFS.blocks), bavail: field(STATVFS.available) };
}

/** The values are in Base64. Linux stores ACLs as extended attributes too. */
export function readAttributes(path: string): Record<string, string> {
  const buffer = new Uint8Array(MAX_ATTRIBUTE_BYTES);
  const filled = (length = -1n): Uint8Array | null => length < 0 ? null : buffer.subarray(0, Number(length));
  const list = filled(libc()?.listxattr(cString(path), buffer, BigInt(buffer.length)));
  const names = list ? new TextDecoder().decode(list).split("\0").filter(Boolean) : [];
  return Object.fromEntries(names.flatMap((name) => {
    const value = filled(libc()?.getxattr(cString(path), cString(name), buffer, BigInt(buffer.length)));
    return value ? [[name, value.toBase64()]] : [];
  }));
}

/** A null value removes the attribute. A failure is silent, so read the attributes again to see what was stored. */
export function writeAttribute(path: string, name: string, value: string | null): void {
  if (value === null) return void libc()?.removexattr(cString(path), cString(name));
  const bytes = Uint8Array.fromBase64(value);
  libc()?.setxattr(cString(path), cString(name), bytes, BigInt(bytes.length), 0);
}
