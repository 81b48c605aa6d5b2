/** Damage to an MP4 or AVI file that ffmpeg skips without a message. */
import type { Media } from "../../model/media.ts";
import type { DamageFinding } from "../../model/verification.ts";
import { boxesIn, readPadded, wholeFile } from "../../mp4/boxes.ts";

/** `end` is the time up to which ffmpeg could read. */
export function checkContainer({ path, container, size }: Media, end: number): DamageFinding[] {
  using file = Deno.openSync(path);
  const { stated, brokenAt } = container === "avi"
    ? walkAvi(file, size)
    : { stated: container === "mp4" ? mp4Size(file) : 0, brokenAt: null };
  if (stated > size) return [{ name: "truncated", detail: `the file ends at byte ${size} of ${stated}`, time: end }];
  if (brokenAt === null) return [];
  return [{
    name: "broken-structure",
    detail: `there is no valid chunk at byte ${brokenAt}`,
    time: end * brokenAt / size,
  }];
}

/** Other bytes after the last box are no damage: phones and taggers append their own data. */
function mp4Size(file: Deno.FsFile): number {
  const end = boxesIn(file, wholeFile(file)).reduce((_, box) => box.end, 0);
  const head = readPadded(file, end, 16);
  if (!/^(mdat|moof|moov)$/.test(head.toString("latin1", 4, 8))) return end;
  return end + (head.readUInt32BE() === 1 ? Number(head.readBigUInt64BE(8)) : head.readUInt32BE());
}

/** A file over 1 GB has several RIFF chunks. A muxer that wrote to a pipe leaves the sizes at their maximum. */
function walkAvi(file: Deno.FsFile, size: number): { stated: number; brokenAt: number | null } {
  let stated = 0;
  for (let at = 0; at + 8 <= size && stated <= size;) {
    const head = readPadded(file, at, 8);
    const [name, length] = [head.toString("latin1", 0, 4), head.readUInt32LE(4)];
    if (at >= stated && (name !== "RIFF" || length === 0xffffffff)) break;
    if (name === "RIFF") stated = at + 8 + length;
    if (!/^[\w ]{4}$/.test(name) || at + 8 + length > stated) return { stated, brokenAt: at };
    // The chunks in a list follow its four-letter type, and each chunk is padded to an even length.
    at += name === "RIFF" || name === "LIST" ? 12 : 8 + length + length % 2;
  }
  return { stated, brokenAt: null };
}
