import type { Remedy } from "./remedy.ts";

/** ffmpeg 5.1 says this of some complete JPEG files. It decodes a cover only to learn its size. */
export const copiedCover: Remedy = ({ text }, { codecs }) =>
  text.startsWith("EOI missing, emulating") && !codecs.values().some((codec) => codec === "mjpeg")
    ? { action: "ignore" }
    : null;
