/** What only `convert` and `tune` need: the choice of sources, and ffmpeg's encoders. */
import { dirname, resolve } from "node:path";
import type { Companions } from "../analyze/companions.ts";
import { ffmpegCapabilities } from "../ffmpeg/capabilities.ts";
import { libraryOf, OPENH264, profileOf, type Profiles } from "../ffmpeg/encoders.ts";
import { AUDIO_ENCODERS } from "../model/encoders.ts";
import { FfxError } from "../model/error.ts";
import { isAudioEncode, type Plan, videoEncodes } from "../model/plan.ts";
import { needsFfmpeg } from "../plan/plan.ts";
import { identityOf } from "../platform/files/identity.ts";
import { findMedia, type Found } from "../platform/files/find-media.ts";
import type { Journal } from "../store/journal.ts";
import type { PlanContext, Request } from "./request.ts";

/**
 * Skips an ffx output whose source is inside the paths or has been removed. Other outputs are treated as normal
 * sources.
 */
export async function* findSources(
  { paths, watched, force }: Request,
  { journal, notice }: PlanContext,
  companions: Companions,
): AsyncGenerator<Found> {
  const roots = new Set((watched === undefined ? paths : [watched]).map((path) => resolve(path)));
  const isWithin = (path: string): boolean => roots.has(path) || (path !== dirname(path) && isWithin(dirname(path)));
  let [sources, outputs] = [0, 0];
  for await (const found of findMedia(paths)) {
    const source = journal && sourceOfOutput(found.path, journal);
    const isNamed = roots.has(resolve(found.path));
    const isSource = !source || (hasOtherSource(source, found.path) ? !isWithin(source) : isNamed && force);
    if (isSource) {
      sources++;
      if (!companions.isExternalAudio(found.path) || (paths.includes(found.path) && !watched)) yield found;
    } else if (isNamed && !hasOtherSource(source, found.path)) {
      notice(`${found.path} is an ffx output and is skipped; --force converts it again`);
    } else outputs++;
  }
  if (sources === 0 && outputs > 0 && watched === undefined) {
    notice("all these files are ffx outputs; to convert one again, give its path and --force");
  }
}

function hasOtherSource(source: string, output: string): boolean {
  return identityOf(source) !== null && source !== resolve(output);
}

function sourceOfOutput(path: string, journal: Journal): string | null {
  try {
    const identity = identityOf(path);
    return identity && ((journal.output(resolve(path), identity) ?? journal.outputLike(identity))?.source.path ?? null);
  } catch {
    // The error is reported later, when the file is read as a source.
    return null;
  }
}

/** Falls back to OpenH264 where ffmpeg has no libx264. */
export async function withAvailableEncoder(request: Request, { notice }: PlanContext): Promise<Request> {
  const conversion = request.settings?.conversion;
  const video = conversion?.video;
  // Started early, while ffprobe reads the files. A failure is reported when the result is needed.
  if (video || request.paths.some((path) => !/\.(mkv|mka|webm)$/i.test(path))) ffmpegCapabilities().catch(() => {});
  // Crop detection runs ffmpeg while planning, where a missing ffmpeg would be reported for every file.
  if (video?.filters.crop === "auto") await ffmpegCapabilities();
  if (request.onWorkers || request.hardware || video?.encoder !== "h264") return request;
  // The rules have settings only for libx264.
  if (conversion?.chosen?.video === false) return request;
  const { encoders } = await ffmpegCapabilities();
  if (encoders.has(libraryOf("h264", {})) || !encoders.has(OPENH264.library)) return request;
  notice(
    `this ffmpeg has no libx264, so H.264 is encoded with ${OPENH264.library}: 8 bits, no presets, and larger files`,
  );
  const fallback = { ...video, encoder: OPENH264.name, profile: profileOf(OPENH264.name, {}) };
  return {
    ...request,
    settings: { ...request.settings, conversion: conversion && { ...conversion, video: fallback } },
    variants: { qualities: request.variants?.qualities ?? [], presets: [] },
  };
}

/** Throws, before any work, if ffmpeg lacks an encoder that the plans need. */
export async function checkEncoders(plans: readonly Plan[], profiles: Profiles): Promise<void> {
  if (!plans.some(needsFfmpeg)) return;
  const { encoders, version } = await ffmpegCapabilities();
  for (const plan of plans) {
    const needed = [
      ...videoEncodes(plan).flatMap(({ encoder, hardware }) => hardware ? [] : libraryOf(encoder, profiles)),
      ...plan.tracks.flatMap(({ handling }) => isAudioEncode(handling) ? AUDIO_ENCODERS[handling.kind].library : []),
    ];
    const missing = needed.find((library) => !encoders.has(library));
    if (missing === undefined) continue;
    const isAudio = Object.values(AUDIO_ENCODERS).some(({ library }) => library === missing);
    const otherwise = isAudio
      ? "use --copy-audio"
      : `choose another with ${plan.condition?.isByRule ? "--shrink" : "--video-encoder"}`;
    throw new FfxError(`ffmpeg ${version} has no encoder ${missing}`, {
      hint: `install a build that has it, or ${otherwise}`,
    });
  }
}
