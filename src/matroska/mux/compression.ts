/** Changes the compression of a track's frames. */

import { deflateSync } from "node:zlib";
import { FfxError } from "../../model/error.ts";
import { additionOf, type Block, framesOf, withFrames } from "../block.ts";
import { contentDecoder } from "../content.ts";
import { childOf, leaf, type Master, master, replaceChildren, sameElement, withValue } from "../tree.ts";
import { codecPrivateOf } from "./fit.ts";

type Compression = "none" | "zlib";

/** The default values of the omitted elements mean: compress the frames with zlib. */
const ZLIB = master("ContentEncodings", [
  master("ContentEncoding", [master("ContentCompression", [leaf("ContentCompAlgo", 0)])]),
]);

export function sameCompression(one: Master, other: Master): boolean {
  const [a, b] = [childOf(one, "ContentEncodings"), childOf(other, "ContentEncodings")];
  return a && b ? sameElement(a, b) : a === b;
}

export function withCompression(entry: Master, compression: Compression): Master {
  const unpacked = childOf(entry, "CodecPrivate") ? withValue(entry, "CodecPrivate", codecPrivateOf(entry)) : entry;
  return replaceChildren(unpacked, "ContentEncodings", compression === "zlib" ? [ZLIB] : []);
}

/** Returns a converter from the blocks of `source` to `target`, which is uncompressed or from `withCompression`. */
export function recoder(source: Master, target: Master, id: number, path: string): ((block: Block) => Block) | null {
  if (sameCompression(source, target)) return null;
  const refuse = (reason: string): never => {
    const hint = "keep the track's current compression";
    throw new FfxError(`the compression of track ${id} cannot be changed: ${reason}`, { path, hint });
  };
  const decode = contentDecoder(source, "frames") ?? refuse("the track is encrypted, or compressed with bzlib or LZO");
  const packs = childOf(target, "ContentEncodings") !== null;
  // `slice` on a Node Buffer shares memory, but on a plain Uint8Array it makes a copy.
  const recode = (frame: Uint8Array): Uint8Array => new Uint8Array(packs ? deflateSync(decode(frame)) : decode(frame));
  return (block) => {
    if (additionOf(block)) refuse("programs disagree on whether its block additions are compressed too");
    return withFrames(block, framesOf(block).map(recode));
  };
}
