import { copiedCover } from "./copied-cover.ts";
import { corruptMpegAudio } from "./corrupt-mpeg-audio.ts";
import { diskFull } from "./disk-full.ts";
import { harmless } from "./harmless.ts";
import { lateStream } from "./late-stream.ts";
import { missingReference } from "./missing-reference.ts";
import { partialFrame } from "./partial-frame.ts";
import type { Remedy } from "./remedy.ts";
import { generatedPts, ignoredDts } from "./timestamps.ts";
import { unhandled } from "./unhandled.ts";

/** The first remedy that returns a verdict wins. */
export const REMEDIES: readonly Remedy[] = [
  diskFull,
  generatedPts,
  ignoredDts,
  harmless,
  copiedCover,
  lateStream,
  partialFrame,
  corruptMpegAudio,
  missingReference,
  unhandled,
];
