/** The lines and records of `inspect --elements`. */

import type { Content, ListedBlock, ListedElement } from "../matroska/listing.ts";
import { hexOf } from "../matroska/values.ts";
import { formatNanoseconds } from "../model/exchange.ts";

export interface Detail {
  readonly positions: boolean;
  readonly sizes: boolean;
  readonly checksums: boolean;
  readonly hexdump: "none" | "start" | "full";
}

/** One item of the listing, as JSON and as text. */
export interface Entry {
  readonly record: object;
  readonly text: string;
}

const START_BYTES = 16;
const ADLER_MODULUS = 65521;

export function* elementEntries(element: ListedElement, detail: Detail): Generator<Entry> {
  const { depth, id, name, position, size, content } = element;
  const hexId = `0x${id.toString(16).toUpperCase()}`;
  const { record, text } = contentEntry(content, detail, name === "CodecPrivate");
  const place = [...detail.positions ? [`at ${position}`] : [], ...detail.sizes ? [`size ${size ?? "unknown"}`] : []];
  const indent = "  ".repeat(depth);
  yield {
    record: { depth, name, id: hexId, position, size, ...record },
    text: `${indent}${name ?? `Unknown ${hexId}`}${text}${place.length > 0 ? ` [${place.join(", ")}]` : ""}`,
  };
  if (content.kind !== "block") return;
  for (const frame of frameEntries(content.block.frames, content.block.end, detail)) {
    yield { record: { depth: depth + 1, name: "Frame", ...frame.record }, text: `${indent}  Frame: ${frame.text}` };
  }
}

function contentEntry(content: Content, detail: Detail, isCodecData: boolean): Entry {
  switch (content.kind) {
    case "master":
      return { record: {}, text: content.listed ? "" : " (--all lists its content)" };
    case "value": {
      const { value, isText } = content;
      return { record: { value }, text: `: ${isText ? JSON.stringify(value) : value ?? "invalid"}` };
    }
    case "binary": {
      const { length, bytes } = content;
      const shown = isCodecData ? detail : { checksums: false, hexdump: "none" } as const;
      const isShort = bytes.length > 0 && length <= START_BYTES;
      const { record, text } = bytesEntry(bytes, length, isShort ? { ...shown, hexdump: "full" } : shown);
      return { record, text: `: ${text}` };
    }
    case "block": {
      const { track, time, keyFrame, frames } = content.block;
      return { record: { track, time, keyFrame, frames: frames.length }, text: `: ${blockText(content.block)}` };
    }
  }
}

export function blockText({ track, time, keyFrame }: Pick<ListedBlock, "track" | "time" | "keyFrame">): string {
  const clock = `${time < 0 ? "-" : ""}${formatNanoseconds(BigInt(Math.round(Math.abs(time) * 1e9)))}`;
  return `track ${track}, ${clock}${keyFrame ? ", key" : ""}`;
}

/** The frames are stored one after another, and end at the file offset `end`. */
function* frameEntries(frames: readonly Uint8Array[], end: number, detail: Detail): Generator<Entry> {
  let position = frames.reduce((at, frame) => at - frame.length, end);
  for (const frame of frames) {
    const { record, text } = bytesEntry(frame, frame.length, detail);
    yield { record: { position, ...record }, text: detail.positions ? `${text} [at ${position}]` : text };
    position += frame.length;
  }
}

export function bytesEntry(bytes: Uint8Array, length: number, detail: Pick<Detail, "checksums" | "hexdump">): Entry {
  const adler32 = detail.checksums ? adler32Of(bytes) : undefined;
  const { hexdump } = detail;
  const hex = hexdump === "none" ? undefined : hexOf(hexdump === "start" ? bytes.subarray(0, START_BYTES) : bytes);
  const parts = [`${length} bytes`, adler32 && `adler32 ${adler32}`, hex?.replace(/..(?!$)/g, "$& ")];
  return { record: { bytes: length, adler32, hex }, text: parts.filter(Boolean).join(", ") };
}

/** RFC 1950, section 8.2. */
function adler32Of(bytes: Uint8Array): string {
  let [low, high] = [1, 0];
  for (let i = 0; i < bytes.length; i++) {
    low = (low + bytes[i]!) % ADLER_MODULUS;
    high = (high + low) % ADLER_MODULUS;
  }
  return `0x${(high * 0x10000 + low).toString(16).padStart(8, "0")}`;
}
