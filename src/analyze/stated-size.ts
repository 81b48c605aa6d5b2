/** The size that an MP4 or AVI file says it has. ffprobe does not compare it with the real one. */
import type { Media } from "../model/media.ts";
import { boxesIn, readPadded, wholeFile } from "../mp4/boxes.ts";

/** 0 if the container does not state it. */
export function statedSize(file: Deno.FsFile, { container, size }: Media): number {
  return container === "mp4" ? mp4Size(file) : container === "avi" ? aviSize(file, size) : 0;
}

/** Other bytes after the last box are no damage: phones and taggers append their own data. */
function mp4Size(file: Deno.FsFile): number {
  const end = boxesIn(file, wholeFile(file)).reduce((_, box) => box.end, 0);
  const head = readPadded(file, end, 16);
  if (!/^(mdat|moof|moov)$/.test(head.toString("latin1", 4, 8))) return end;
  return end + (head.readUInt32BE() === 1 ? Number(head.readBigUInt64BE(8)) : head.readUInt32BE());
}

/** A file over 1 GB has several RIFF chunks. A muxer that wrote to a pipe leaves the sizes at their maximum. */
function aviSize(file: Deno.FsFile, size: number): number {
  let stated = 0;
  while (stated + 8 <= size) {
    const head = readPadded(file, stated, 8);
    if (head.toString("latin1", 0, 4) !== "RIFF" || head.readUInt32LE(4) === 0xffffffff) break;
    stated += 8 + head.readUInt32LE(4);
  }
  return stated;
}
