/** Checks a Matroska file's structure and its CRC-32 elements, without decoding. */
import { formatClock } from "../model/time.ts";
import type { DamageFinding } from "../model/verification.ts";
import { crc32 } from "../platform/crc32.ts";
import { MAX_HEAD_LENGTH, readHead } from "./ebml.ts";
import { secondsOf, SECTIONS } from "./header.ts";
import { Input } from "./input.ts";
import { WRONG_OFFSET } from "./layout.ts";
import type { MatroskaFile } from "./read.ts";
import { scanTracks, type TrackScan } from "./scan.ts";
import { ID, nameOf } from "./schema.ts";

const CHUNK_BYTES = 1 << 20;

/** `reached` is told how far the file has been read, in bytes. */
export async function checkIntegrity(
  file: MatroskaFile,
  signal: AbortSignal,
  reached: (offset: number) => void,
): Promise<{ findings: DamageFinding[]; tracks: readonly TrackScan[] }> {
  const { header, layout, damaged } = file;
  using input = new Input(file.path, file.size);
  const wrongAt: number[] = [];
  let checked = -1;
  const { tracks, damage, damageTime } = await scanTracks(file, {
    signal,
    onBlock: ({ cluster: { offset, timestamp } }) => {
      if (offset === checked) return;
      if (hasWrongCrc(input, checked = offset)) wrongAt.push(secondsOf(header, timestamp));
      reached(offset);
    },
  });
  const findings: DamageFinding[] = [];
  if (damage) {
    findings.push({
      name: damage.startsWith("the file ends") ? "truncated" : "broken-structure",
      detail: damage,
      time: damageTime,
    });
  }
  // A wrong entry in the index is left out: players do without it, and several muxers write such entries.
  const faults = [
    ...layout.faults.filter((fault) => !fault.endsWith(WRONG_OFFSET)),
    ...damaged.map((key) => `the ${SECTIONS[key]} element is damaged`),
  ];
  if (faults.length > 0 && !damage) findings.push({ name: "broken-structure", detail: faults.join("; "), time: null });
  const places = [
    ...layout.elements.filter(({ id, offset }) => id !== ID.Void && hasWrongCrc(input, offset)).map(({ id }) =>
      `in ${nameOf(id)}`
    ),
    ...wrongAt.map((time) => `at ${formatClock(time)}`),
  ];
  if (places.length > 0) {
    findings.push({ name: "wrong-crc", detail: `the checksum is wrong ${firstFew(places)}`, time: wrongAt[0] ?? null });
  }
  return { findings, tracks };
}

export function firstFew(places: readonly string[]): string {
  const all = [...new Set(places)];
  return all.slice(0, 3).join(", ") + (all.length > 3 ? ` and in ${all.length - 3} more places` : "");
}

/** A CRC-32 is the first child of an element, and covers the other children (RFC 8794, 11.3.1). */
function hasWrongCrc(input: Input, offset: number): boolean {
  const front = input.read(offset, 2 * MAX_HEAD_LENGTH + 4);
  const head = readHead(front, 0, front.length);
  const child = head?.size ? readHead(front, head.length, front.length) : null;
  if (!head?.size || child?.id !== ID["CRC-32"] || child.size !== 4) return false;
  const [valueAt, end] = [head.length + child.length, offset + head.length + head.size];
  // A file that ends inside the element is reported as truncated.
  if (end > input.size || offset + valueAt + 4 > end) return false;
  let sum = 0;
  for (let at = offset + valueAt + 4; at < end; at += CHUNK_BYTES) {
    sum = crc32(input.read(at, Math.min(CHUNK_BYTES, end - at)), sum);
  }
  return sum !== new DataView(front.buffer).getUint32(valueAt, true);
}
