/** Matroska files built byte by byte, for the layouts that no installed muxer writes. */

import { Buffer } from "node:buffer";
import { ID } from "../../src/matroska/schema.ts";

function hexBytes(number) {
  const hex = number.toString(16);
  return Buffer.from(hex.padStart(hex.length + hex.length % 2, "0"), "hex");
}

/** `name` may be an ID. Numbers become unsigned integers, and strings UTF-8. */
export function el(name, ...parts) {
  const data = Buffer.concat(parts.map((part) => typeof part === "number" ? hexBytes(part) : Buffer.from(part)));
  const marker = [2 ** 7, 2 ** 14, 2 ** 21, 2 ** 28].find((limit) => data.length < limit - 1);
  return Buffer.concat([hexBytes(ID[name] ?? name), hexBytes(marker + data.length), data]);
}

export function unsized(name, ...parts) {
  return Buffer.concat([hexBytes(ID[name]), Buffer.of(0xff), ...parts]);
}

export function block(track, offset, flags, data, name = "SimpleBlock") {
  return el(name, [0x80 + track, offset >> 8 & 0xff, offset & 0xff, flags], data);
}

export function seekHead(...entries) {
  const position = (number) => [number >> 8, number & 0xff];
  const seek = ([name, at]) => el("Seek", el("SeekID", ID[name]), el("SeekPosition", position(at)));
  return el("SeekHead", ...entries.map(seek));
}

export function subtitleTrack(number, ...more) {
  const identity = [el("TrackNumber", number), el("TrackUID", number)];
  return el("TrackEntry", ...identity, el("TrackType", 0x11), el("CodecID", "S_TEXT/UTF8"), ...more);
}

export function simpleTag(name, value, ...more) {
  return el("SimpleTag", el("TagName", name), el("TagString", value), ...more);
}

export const INFO = el("Info", el("TimestampScale", 1_000_000), el("MuxingApp", "test"), el("WritingApp", "test"));
export const TRACKS = el("Tracks", subtitleTrack(1, el("FlagDefault", 1)));
export const CLUSTER = el("Cluster", el("Timestamp", 0), block(1, 0, 0x80, "one"));
export const TAGS = el("Tags", el("Tag", el("Targets"), simpleTag("GENRE", "Drama")));
export const EBML = el("EBML", el("DocType", "matroska"), el("DocTypeVersion", 2), el("DocTypeReadVersion", 2));

/** A part may be a function, of fixed length, that is given each part's position. */
export function segment(...parts) {
  const build = (at) => parts.map((part) => typeof part === "function" ? part(at) : part);
  const lengths = build(parts.map(() => 0)).map((part) => part.length);
  const body = Buffer.concat(build(lengths.map((_, i) => lengths.slice(0, i).reduce((sum, n) => sum + n, 0))));
  return Buffer.concat([EBML, hexBytes(ID.Segment), hexBytes(2n ** 56n + BigInt(body.length)), body]);
}
