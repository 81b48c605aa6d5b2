import { type Header, SECTION_KEYS } from "../matroska/header.ts";
import { mediaOf } from "../matroska/media.ts";
import { type MatroskaFile, openMatroska } from "../matroska/read.ts";
import { scanTracks, type TrackScan } from "../matroska/scan.ts";
import { sameElement } from "../matroska/tree.ts";
import { FfxError } from "../model/error.ts";
import type { Media, TrackLabels, TrackType } from "../model/media.ts";
import type { Plan } from "../model/plan.ts";
import type { Patch } from "../model/step.ts";
import { orNull } from "../platform/files/identity.ts";
import { fitsPatch, reversePatch } from "../platform/files/patch.ts";

export class VerificationFailure extends FfxError {}

export function verificationFailure({ source }: Plan, reason: string): FfxError {
  return new VerificationFailure(`verification failed: ${reason}`, {
    path: source.media.path,
    hint: "nothing was written; check that the source plays to its end",
  });
}

/** Checks that a staged Matroska file is complete and has the planned tracks. */
export function readBackHeader(plan: Plan, staged: string): MatroskaFile {
  const file = openMatroska(staged);
  if (file.truncated || file.damaged.length > 0) throw verificationFailure(plan, `in the output, ${file.warnings[0]}`);
  checkHeader(plan, mediaOf(file));
  return file;
}

/** After an edit in place, the file must contain the patch's bytes and parse as the planned header. */
export function checkEdit(before: MatroskaFile, wanted: Header, patch: Patch, path: string): void {
  const after = fitsPatch(path, reversePatch(patch)) ? orNull(() => openMatroska(path)) : null;
  // Attachment data may have moved, so only its size is compared here. The patch's bytes were compared above.
  const differing = after && SECTION_KEYS.find((key) => !sameElement(after.header[key], wanted[key], "size"));
  const isIntact = after?.layout.frontEnd === before.layout.frontEnd && after.warnings.length <= before.warnings.length;
  if (isIntact && !differing) return;
  throw new FfxError(`verification failed: the edited ${differing ?? "header"} did not read back as planned`, {
    path: before.path,
    hint: "the edit was rolled back; check the disk",
  });
}

/** Like `readBackHeader`, but also scans the clusters. Returns the statistics of each track. */
export async function readBack(plan: Plan, staged: string, signal: AbortSignal): Promise<readonly TrackScan[]> {
  const { tracks, damage } = await scanTracks(readBackHeader(plan, staged), { signal });
  if (damage !== null) throw verificationFailure(plan, `in the output, ${damage}`);
  return tracks;
}

function expect(plan: Plan, what: string, actual: unknown, wanted: unknown): void {
  const [is, should] = [JSON.stringify(actual), JSON.stringify(wanted)];
  if (is !== should) throw verificationFailure(plan, `the output's ${what}: expected ${should}, found ${is}`);
}

export function checkTrackTypes(plan: Plan, types: readonly TrackType[]): void {
  expect(plan, "tracks", types, plan.tracks.map(({ type }) => type));
}

export function checkHeader(plan: Plan, output: Media): void {
  const labels = ({ language, title, flags }: TrackLabels): unknown[] => [language, title, flags];
  const names = ({ attachments }: Media): string[] => attachments.map(({ name }) => name);
  checkTrackTypes(plan, output.tracks.map(({ type }) => type));
  for (const [position, wanted] of plan.tracks.entries()) {
    const track = output.tracks[position];
    expect(plan, `labels of track ${position}`, track && labels(track), labels(wanted));
    if (wanted.handling.kind !== "copy") {
      expect(plan, `codec of track ${position}`, track?.codec, wanted.codec ?? track?.codec);
    }
  }
  expect(plan, "title", output.title, plan.title);
  expect(plan, "attachments", names(output), names(plan.source.media));
}
