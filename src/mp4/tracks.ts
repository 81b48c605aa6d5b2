/** The few fields of an MP4's or MOV's tracks that ffmpeg does not handle as asked (ISO/IEC 14496-12). */

import { Buffer } from "node:buffer";

interface Mp4Track {
  readonly id: number;
  /** From `udta`, where HandBrake and Apple's programs keep it, and which ffmpeg writes but does not read. */
  readonly name: string | null;
  /** The last byte of the flags in `tkhd`, whose lowest bit enables the track. */
  readonly flags: Field;
  /** The two bytes in `mdhd`. */
  readonly language: Field;
}

interface Field {
  readonly offset: number;
  readonly value: number;
}

interface Box {
  readonly start: number;
  readonly end: number;
}

const MAX_NAME_BYTES = 1024;
const FIELDS_BYTES = 36;

/** In the file's order. Gives as much as makes sense of a damaged file. */
export function readMp4Tracks(path: string): Mp4Track[] {
  using file = Deno.openSync(path);
  const [moov] = boxesIn(file, { start: 0, end: file.statSync().size }, "moov");
  return [...boxesIn(file, moov, "trak")].flatMap((trak) => {
    const find = (...types: string[]): Box | undefined =>
      types.reduce<Box | undefined>((parent, type) => boxesIn(file, parent, type).next().value, trak);
    const [tkhd, mdhd, name] = [find("tkhd"), find("mdia", "mdhd"), find("udta", "name")];
    if (!tkhd || !mdhd) return [];
    const [track, media] = [read(file, tkhd.start, FIELDS_BYTES), read(file, mdhd.start, FIELDS_BYTES)];
    // Version 1 has its times in 64 bits.
    const languageAt = media[0] === 1 ? 32 : 20;
    const text = name && read(file, name.start, Math.min(name.end - name.start, MAX_NAME_BYTES)).toString();
    return {
      id: track.readUInt32BE(track[0] === 1 ? 20 : 12),
      name: text?.split("\0")[0] || null,
      flags: { offset: tkhd.start + 3, value: track.readUInt8(3) },
      language: { offset: mdhd.start + languageAt, value: media.readUInt16BE(languageAt) },
    };
  });
}

/** An ISO 639-2/T code as `mdhd` holds it: five bits a letter. */
export function packLanguage(code: string): Uint8Array {
  const packed = [...code].reduce((bits, letter) => bits << 5 | letter.charCodeAt(0) - 0x60, 0);
  return Uint8Array.of(packed >> 8, packed);
}

function* boxesIn(file: Deno.FsFile, parent: Box | undefined, type: string): Generator<Box, undefined> {
  if (!parent) return;
  for (let at = parent.start; at + 8 <= parent.end;) {
    const head = read(file, at, 16);
    const stated = head.readUInt32BE(0);
    // A size of 1 says that the real one follows, and one of 0 means "to the end".
    const [headLength, size] = stated === 1 ? [16, Number(head.readBigUInt64BE(8))] : [8, stated || parent.end - at];
    if (size < headLength || at + size > parent.end) return;
    if (head.toString("latin1", 4, 8) === type) yield { start: at + headLength, end: at + size };
    at += size;
  }
}

/** Zeros stand for what lies behind the end. */
function read(file: Deno.FsFile, offset: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  file.seekSync(offset, Deno.SeekMode.Start);
  file.readSync(bytes);
  return bytes;
}
