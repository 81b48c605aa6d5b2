/** Facts that need ffprobe. */
import { silentTracks } from "../model/media.ts";
import type { Source } from "../model/plan.ts";
import { needsCoding } from "../plan/codecs/conversion.ts";
import type { Fact } from "./fact.ts";

export const coding: Fact = (source, { rules: { conversion }, shown, signal }) =>
  source.coding === null && (shown.crop || (conversion && needsCoding(source, conversion.value)))
    ? import("../ffprobe/probe.ts").then(async ({ probe }) => ({
      coding: (await probe(source.media.path, signal)).coding,
    }))
    : null;

export const lateStreams: Fact = (source, { rules, signal }) =>
  rules.conversion ? findLateStreams(source, signal) : null;

/** A TV recording lists its second language from the start, but may have no audio for it until the programme begins. */
export async function findLateStreams(source: Source, signal: AbortSignal): Promise<Partial<Source>> {
  if (source.media.container !== "mpegts" || silentTracks(source.media) === 0) return {};
  const { media, coding } = await (await import("../ffprobe/probe.ts")).probe(source.media.path, signal, true);
  return silentTracks(media) < silentTracks(source.media) ? { media, coding: { ...coding, hasLateStreams: true } } : {};
}
