/** The few fields of an MP4's or MOV's tracks that ffmpeg does not handle as asked (ISO/IEC 14496-12). */

import { type Box, boxesIn, readPadded, wholeFile } from "./boxes.ts";

interface Mp4Track {
  readonly id: number;
  /** From `udta`, where HandBrake and Apple's programs store the name. ffmpeg writes it but does not read it. */
  readonly name: string | null;
  /** The last byte of the flags in `tkhd`, whose lowest bit enables the track. */
  readonly flags: Field;
  /** The two bytes in `mdhd`. */
  readonly language: Field;
  /** Where the four letters of the first codec tag are. */
  readonly codecTagOffset: number | null;
  /** Where the matrix in `tkhd` is, which rotates the picture. */
  readonly matrixOffset: number;
}

interface Field {
  readonly offset: number;
  readonly value: number;
}

const MAX_NAME_BYTES = 1024;
const FIELDS_BYTES = 36;

/** In file order. For a damaged file, returns the tracks that can be read. */
export function readMp4Tracks(path: string): Mp4Track[] {
  using file = Deno.openSync(path);
  const named = (parent: Box | undefined, wanted: string): Box[] =>
    parent ? [...boxesIn(file, parent).filter(({ type }) => type === wanted)] : [];
  return named(named(wholeFile(file), "moov")[0], "trak").flatMap((trak) => {
    const find = (...types: string[]): Box | undefined =>
      types.reduce<Box | undefined>((parent, type) => named(parent, type)[0], trak);
    const [tkhd, mdhd, name] = [find("tkhd"), find("mdia", "mdhd"), find("udta", "name")];
    const stsd = find("mdia", "minf", "stbl", "stsd");
    if (!tkhd || !mdhd) return [];
    const [track, media] = [readPadded(file, tkhd.start, FIELDS_BYTES), readPadded(file, mdhd.start, FIELDS_BYTES)];
    // Version 1 has its times in 64 bits.
    const languageAt = media[0] === 1 ? 32 : 20;
    const text = name && readPadded(file, name.start, Math.min(name.end - name.start, MAX_NAME_BYTES)).toString();
    return {
      id: track.readUInt32BE(track[0] === 1 ? 20 : 12),
      name: text?.split("\0")[0] || null,
      flags: { offset: tkhd.start + 3, value: track.readUInt8(3) },
      language: { offset: mdhd.start + languageAt, value: media.readUInt16BE(languageAt) },
      codecTagOffset: stsd ? stsd.start + 12 : null,
      matrixOffset: tkhd.start + (track[0] === 1 ? 52 : 40),
    };
  });
}

/** An ISO 639-2/T code as `mdhd` holds it: five bits a letter. */
export function packLanguage(code: string): Uint8Array {
  const packed = [...code].reduce((bits, letter) => bits << 5 | letter.charCodeAt(0) - 0x60, 0);
  return Uint8Array.of(packed >> 8, packed);
}

/** The start of a matrix that rotates by these degrees anticlockwise, as 16.16 fixed-point numbers. */
export function packRotation(degrees: number): Uint8Array {
  const [cos, sin] = [Math.cos(degrees * Math.PI / 180), Math.sin(degrees * Math.PI / 180)];
  const view = new DataView(new ArrayBuffer(20));
  [cos, -sin, 0, sin, cos].forEach((value, at) => view.setInt32(4 * at, Math.round(value * 0x10000)));
  return new Uint8Array(view.buffer);
}
