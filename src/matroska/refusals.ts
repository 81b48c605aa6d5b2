/** Errors and findings for sources that cannot be copied whole. */
import { FfxError } from "../model/error.ts";
import type { Finding } from "../model/plan.ts";
import { Damage } from "./ebml.ts";
import { durationOf, secondsOf, SECTIONS, trackEntries } from "./header.ts";
import { GET_ANOTHER_COPY, type MatroskaFile } from "./read.ts";
import { numberOf } from "./tree.ts";
import { describeDamage } from "./walk.ts";

export function refuseAmbiguousNumbers({ path, header }: MatroskaFile): void {
  const numbers = trackEntries(header).map((entry) => numberOf(entry, "TrackNumber"));
  if (new Set(numbers).size === numbers.length && !numbers.includes(null)) return;
  throw new FfxError("the track numbers are missing or not unique", { path, hint: GET_ANOTHER_COPY });
}

export function refuseDamagedHeader({ path, damaged: [section] }: MatroskaFile): void {
  if (!section) return;
  throw new FfxError(`the source's ${SECTIONS[section]} element is damaged`, { path, hint: GET_ANOTHER_COPY });
}

/** `reached` is in ticks. Any error other than `Damage` is returned unchanged. */
export function explainDamage(error: unknown, { path, header }: MatroskaFile, reached: number): unknown {
  if (!(error instanceof Damage)) return error;
  const where = describeDamage(error, secondsOf(header, reached), durationOf(header));
  return new FfxError(`the source ${where}`, { path, hint: GET_ANOTHER_COPY, cause: error });
}

/** The bytes after the Segment are not copied, and may be something that the user wants. */
export function trailingData({ layout, size, warnings }: MatroskaFile): Finding[] {
  return layout.segment.end < size ? [{ name: "trailing-data", detail: warnings.join("; ") }] : [];
}
