/** Opens non-Matroska inputs of a mux. ffmpeg copies them into Matroska, as in `convert -v copy`. */

import { join } from "node:path";
import { findLateStreams, tryCopies } from "../../analyze/coding.ts";
import { readHeader } from "../../analyze/header.ts";
import { extractCovers } from "../../execute/transcode/restore.ts";
import { transcode } from "../../execute/transcode/transcode.ts";
import { runJob } from "../../ffmpeg/job.ts";
import { runFfmpeg, type RunOptions } from "../../ffmpeg/run.ts";
import { wrapStreamArguments } from "../../ffmpeg/side-jobs.ts";
import { ask } from "../../ffprobe/probe.ts";
import { addAttachment } from "../../matroska/attachments.ts";
import { type Header, NANOSECONDS, withSections } from "../../matroska/header.ts";
import { firstTimes } from "../../matroska/mux/first-times.ts";
import type { MuxInput } from "../../matroska/mux/inputs.ts";
import { placeholderHeader } from "../../matroska/mux/placeholder-header.ts";
import { openMatroska } from "../../matroska/read.ts";
import { relabel } from "../../matroska/relabel.ts";
import { master, mastersOf } from "../../matroska/tree.ts";
import { FfxError } from "../../model/error.ts";
import { sortFlags, type Track } from "../../model/media.ts";
import type { InputOptions, MuxSettings } from "../../model/mux/request.ts";
import type { Finding, Plan, Source } from "../../model/plan.ts";
import { planCodecs } from "../../plan/codecs/conversion.ts";
import { fitsMatroska, subtitleHandling } from "../../plan/codecs/subtitles.ts";
import { noRemarks } from "../../plan/remarks.ts";
import { withoutStaleTags } from "../../plan/tags.ts";
import { keep } from "../../plan/tracks/kept-track.ts";
import { NO_LIMITS } from "../../platform/process/limits.ts";
import { inputOf, type MuxContext, type OpenInput, type StagedInput } from "./input.ts";
import * as v from "valibot";

const RAW_STREAMS = ["h264", "hevc"];
const RAW_MPEG = ["mpegvideo", "m4v"];
const COPY = { container: "mkv", video: null, audio: null, cut: null, subtitles: null } as const;
const FirstPacket = v.object({
  packets: v.array(v.object({ duration: v.optional(v.number()) })),
  streams: v.array(v.object({ time_base: v.string() })),
});
/** mkvmerge's default for a stream without a frame rate. */
const FALLBACK_FRAME_LENGTH = NANOSECONDS / 25;

export async function openForeign(
  options: InputOptions,
  settings: MuxSettings,
  context: MuxContext,
): Promise<OpenInput> {
  const { source: start } = await readHeader(options.path, context.signal);
  const whole = { ...start, ...await findLateStreams(start, context.signal) };
  const source = { ...whole, ...await tryCopies(whole, () => true, context.signal) };
  // mkvmerge gives IDs only to the tracks that it supports.
  const supported = source.media.tracks.filter((track) => isSupported(track, source)).map((track): Track => ({
    ...track,
    language: track.language ?? settings.defaultLanguage ?? null,
    flags: sortFlags([...track.flags, "default"]),
    tags: withoutStaleTags(track.tags, true),
  }));
  const header = placeholderHeader({ ...source.media, tracks: supported }, settings.chapterLanguage);
  const tracks = mastersOf(header.tracks, "TrackEntry")
    .map((entry, id) => ({ id, entry, codec: codecOf(supported[id]!) }));
  const placeholder = { options, header, tracks, file: null };
  const stage: OpenInput["stage"] = (ids, folder, findings) =>
    copyIntoMatroska(placeholder, ids, planOf(source, ids.map((id) => supported[id]!)), folder, findings, context);
  const unsupported = source.media.tracks.filter((each) => each.type !== "data" && !isSupported(each, source));
  for (const { type, index, codec } of unsupported) {
    context.notice(`${options.path}: ${type} stream ${index} (${codec ?? "unknown"}) cannot be copied, and has no ID`);
  }
  return { ...placeholder, container: source.media.container, identity: source.identity, stage };
}

function isSupported({ type, codec, index }: Track, { coding }: Source): boolean {
  if (type === "subtitle") return fitsMatroska(codec);
  return type === "video" ? codec !== null : type === "audio" && coding?.streams[index]?.channels !== null;
}

function codecOf(track: Track): string | null {
  const handling = track.type === "subtitle" ? subtitleHandling(keep(track), "mkv", noRemarks()) : null;
  return handling?.kind === "text" ? handling.codec : track.codec;
}

function planOf(source: Source, kept: readonly Track[]): Plan {
  const { path, title, tags } = source.media;
  const remarks = noRemarks();
  const { tracks } = planCodecs(source, kept.map(keep), COPY, undefined, remarks);
  const work = { pattern: null, target: path, route: "remux", container: "mkv", inPlace: false, cut: null } as const;
  return { source, ...work, title, tags: withoutStaleTags(tags, true), tracks, companions: [], ...remarks };
}

async function copyIntoMatroska(
  placeholder: MuxInput,
  ids: readonly number[],
  plan: Plan,
  folder: string,
  findings: Finding[],
  context: MuxContext,
): Promise<StagedInput> {
  const { media } = plan.source;
  const staged = join(folder, "copy.mkv");
  const run: RunOptions = { ...context, source: media, limits: NO_LIMITS };
  const note = (found: readonly Finding[]): void =>
    void findings.push(...found.map(({ name, detail }) => ({ name, detail: `${media.path}: ${detail}` })));
  const read = (change: (header: Header) => Header): MuxInput => {
    const file = openMatroska(staged);
    const header = withSections(change(file.header), { chapters: placeholder.header.chapters });
    // ffmpeg's own random UIDs would not follow the seed of --deterministic.
    return inputOf({ ...placeholder.options, regeneratesUids: true }, { ...file, header }, ids);
  };
  if (ids.length === 0) {
    const bare = withSections(placeholder.header, { attachments: master("Attachments") });
    return { ...placeholder, header: (await extractCovers(plan, folder, run)).reduce(addAttachment, bare) };
  }
  if (RAW_STREAMS.includes(media.container)) {
    note(await runFfmpeg(() => wrapStreamArguments(media.path, staged), run));
    const firstLength = await firstPacketLength(media.path, context.signal);
    return { ...read((header) => relabel(header, plan)), unordered: true, firstLength };
  }
  const resources = { profiles: {}, limits: NO_LIMITS };
  const encode: Parameters<typeof transcode>[1]["encode"] = (job) => runJob(job, { ...resources, threads: null });
  note(plan.findings);
  note(await transcode(plan, { ...context, ...resources, folder, staged, encode, progress: () => {} }));
  const copy = read((header) => header);
  return { ...copy, lead: await leadOf(plan.source, copy, context.signal), unordered: media.container === "avi" };
}

/** ffmpeg's copy puts time 0 at the first subtitle, or at the first decoded frame instead of the first displayed. */
async function leadOf({ media, coding }: Source, { file }: MuxInput, signal: AbortSignal): Promise<number> {
  if (media.tracks.every(({ type }) => type === "subtitle")) return (coding?.start ?? 0) * NANOSECONDS;
  if (!RAW_MPEG.includes(media.container)) return 0;
  const [start = 0] = (await firstTimes(file!, signal)).values();
  return -start;
}

/** The frame rate that ffprobe reports for a raw stream differs between its versions. */
async function firstPacketLength(path: string, signal: AbortSignal): Promise<number> {
  const words = ["-read_intervals", "%+#1", "-show_entries", "packet=duration:stream=time_base"];
  const { packets: [packet], streams: [stream] } = await ask(path, words, FirstPacket, signal);
  if (!packet || !stream) throw new FfxError("the file has no frames", { path, hint: "check that it plays" });
  const [over = NaN, under = NaN] = stream.time_base.split("/").map(Number);
  return (packet.duration ?? 0) * NANOSECONDS * over / under || FALLBACK_FRAME_LENGTH;
}
