/** Changes how a track's frames are packed. */

import { deflateSync } from "node:zlib";
import { FfxError } from "../../model/error.ts";
import { additionOf, type Block, framesOf, withFrames } from "../block.ts";
import { contentDecoder } from "../content.ts";
import { childOf, leaf, type Master, master, replaceChildren, sameElement, withValue } from "../tree.ts";
import { codecPrivateOf } from "./fit.ts";

type Compression = "none" | "zlib";

/** zlib for the frames is what all the defaults come to. */
const ZLIB = master("ContentEncodings", [
  master("ContentEncoding", [master("ContentCompression", [leaf("ContentCompAlgo", 0)])]),
]);

export function packedAlike(one: Master, other: Master): boolean {
  const [a, b] = [childOf(one, "ContentEncodings"), childOf(other, "ContentEncodings")];
  return a && b ? sameElement(a, b) : a === b;
}

export function withCompression(entry: Master, compression: Compression): Master {
  const unpacked = childOf(entry, "CodecPrivate") ? withValue(entry, "CodecPrivate", codecPrivateOf(entry)) : entry;
  return replaceChildren(unpacked, "ContentEncodings", compression === "zlib" ? [ZLIB] : []);
}

/** Gives what turns the blocks of `source` into those of `target`, which is unpacked or `withCompression`'s. */
export function recoder(source: Master, target: Master, id: number, path: string): ((block: Block) => Block) | null {
  if (packedAlike(source, target)) return null;
  const refuse = (reason: string): never => {
    throw new FfxError(`the compression of track ${id} cannot be changed: ${reason}`, {
      path,
      hint: "leave it as it is",
    });
  };
  const decode = contentDecoder(source, "frames") ?? refuse("it is encrypted, or packed with bzlib or LZO");
  const packs = childOf(target, "ContentEncodings") !== null;
  // Node's buffers share their memory when they are sliced, where other arrays copy it.
  const recode = (frame: Uint8Array): Uint8Array => new Uint8Array(packs ? deflateSync(decode(frame)) : decode(frame));
  return (block) => {
    if (additionOf(block)) refuse("programs disagree on whether its block additions are packed too");
    return withFrames(block, framesOf(block).map(recode));
  };
}
