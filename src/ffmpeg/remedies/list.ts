import { corruptMpegAudio } from "./corrupt-mpeg-audio.ts";
import { diskFull } from "./disk-full.ts";
import { generatedPts } from "./generated-pts.ts";
import { harmless } from "./harmless.ts";
import { missingReference } from "./missing-reference.ts";
import type { Remedy } from "./remedy.ts";
import { unhandled } from "./unhandled.ts";

/** The first remedy that returns a verdict wins. */
export const REMEDIES: readonly Remedy[] = [
  diskFull,
  generatedPts,
  harmless,
  corruptMpegAudio,
  missingReference,
  unhandled,
];
