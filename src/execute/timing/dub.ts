/** Adds the tracks of another release after the video's own. */
import { join } from "node:path";
import { dubArguments, LEAD } from "../../ffmpeg/dub-arguments.ts";
import { runFfmpeg } from "../../ffmpeg/run.ts";
import { probe } from "../../ffprobe/probe.ts";
import { attachmentsOf } from "../../matroska/attachments.ts";
import type { Block } from "../../matroska/block.ts";
import { type Header, trackEntries, trackEntry, withSections } from "../../matroska/header.ts";
import { labelsOf } from "../../matroska/labels.ts";
import { type MatroskaFile, openMatroska, readMatroska } from "../../matroska/read.ts";
import { relabel } from "../../matroska/relabel.ts";
import { subtitleBlocks, trackBlocks } from "../../matroska/track-blocks.ts";
import { appendChildren, mastersOf, numberOf, textOf, withValue } from "../../matroska/tree.ts";
import { isFont } from "../../model/attachment.ts";
import { routeChannels } from "../../model/channels.ts";
import { hasStyles, type Track, type TrackLabels } from "../../model/media.ts";
import type { AudioEncode, Finding, Plan } from "../../model/plan.ts";
import type { DubEncode, Release } from "../../model/timing-plan.ts";
import { randomUid } from "../../model/random.ts";
import { moveSpan, retimeSpan, type Span, type TimeMap } from "../../model/timing.ts";
import { assertUnchanged } from "../../platform/files/identity.ts";
import type { WorkContext, Written } from "../work-context.ts";
import { byTime, movedBlocks, remuxWith } from "./blocks.ts";
import { checkDub } from "./check-dub.ts";

/** A track to add, and the Matroska file that has its blocks: the other release, or one that ffmpeg has made. */
interface Added {
  readonly track: Track;
  readonly file: MatroskaFile;
  readonly index: number;
  /** Seconds that ffmpeg has added to its times. */
  readonly lead: number;
}

export async function writeDub(
  plan: Plan,
  release: Release,
  encode: DubEncode | null,
  work: WorkContext,
): Promise<Written> {
  const { media } = plan.source;
  const file = openMatroska(media.path);
  assertUnchanged(release.media.path, release.identity);
  const { added, findings } = await stageTracks(plan, release, encode, work);
  const header = withAdded(file.header, added, encode !== null);
  const seconds = media.duration ?? Infinity;
  const insertions = added.map((each, at) => ({
    index: labelsOf(header).tracks.length - added.length + at,
    batches: each.track.type === "audio"
      ? audioOf(each, header, encode ? 0 : release.map.segments[0]!.offset, seconds, work.signal)
      : subtitlesOf(each, header, release.map, seconds, work.signal),
  }));
  const written = await remuxWith(plan, file, header, { insertions }, work);
  assertUnchanged(release.media.path, release.identity);
  if (release.addsAudio) await checkDub(plan, release, insertions[0]!.index, work);
  return { ...written, findings: [...findings, ...written.findings] };
}

async function stageTracks(
  { source: { media } }: Plan,
  release: Release,
  encode: DubEncode | null,
  work: WorkContext,
): Promise<{ added: Added[]; findings: Finding[] }> {
  const tracks = [...release.addsAudio ? [release.audio] : [], ...release.subtitles];
  const other = readMatroska(release.media.path);
  const isReady = ({ type, index }: Track): boolean =>
    other !== null && (type === "audio" ? !encode : media.container !== "webm" ||
      textOf(trackEntry(other.header, index), "CodecID")!.startsWith("D_WEBVTT"));
  const [converted, path] = [tracks.filter((track) => !isReady(track)), join(work.folder, "dub.part")];
  const routed = encode && await withLayout(encode, release, work.signal);
  const findings = converted.length === 0 ? [] : await runFfmpeg(
    ({ inputArguments }) => [...inputArguments, ...dubArguments(media, release, routed, converted, path)],
    {
      ...work,
      source: release.media,
      onProgress: ({ seconds }) =>
        work.progress({ phase: "encode", fraction: media.duration && seconds / media.duration }),
    },
  );
  const added = tracks.map((track): Added =>
    isReady(track)
      ? { track, file: other!, index: track.index, lead: 0 }
      : { track, file: openMatroska(path), index: converted.indexOf(track), lead: LEAD }
  );
  return { added, findings };
}

/** A Matroska header has only the number of channels, so ffprobe is asked for the speakers. */
async function withLayout(
  { codec, channels, bitrate }: DubEncode,
  { media, audio }: Release,
  signal: AbortSignal,
): Promise<AudioEncode> {
  const stream = (await probe(media.path, signal)).coding.streams[audio.index];
  const sourceLayout = stream?.channelLayout ?? null;
  return { kind: codec, bitrate, sourceLayout, ...routeChannels(sourceLayout, stream?.channels ?? channels, codec) };
}

/** What plays by default stays as it is. A title often names the codec, so an encoded track gets none. */
function withAdded(header: Header, added: readonly Added[], isEncoded: boolean): Header {
  const highest = Math.max(...trackEntries(header).map((entry) => numberOf(entry, "TrackNumber") ?? 0));
  const entries = added.map(({ file, index }, at) =>
    withValue(withValue(trackEntry(file.header, index), "TrackNumber", highest + 1 + at), "TrackUID", randomUid())
  );
  const names = new Set(attachmentsOf(header).map(({ name }) => name));
  const styled = added.find(({ track, lead }) => hasStyles(track.codec) && lead === 0)?.file.header;
  const isNeeded = (styled ? attachmentsOf(styled) : []).map((each) => isFont(each) && !names.has(each.name));
  const fonts = mastersOf(styled?.attachments ?? null, "AttachedFile").filter((_, at) => isNeeded[at])
    .map((font) => withValue(font, "FileUID", randomUid()));
  const longer = withSections(header, {
    tracks: appendChildren(header.tracks, entries),
    attachments: appendChildren(header.attachments, fonts),
  });
  const labels = labelsOf(longer);
  const wanted = added.map(({ track: { type, language, title, flags } }): TrackLabels => ({
    language,
    title: type === "audio" && isEncoded ? null : title,
    flags: flags.filter((flag) => flag !== "default" && (flag !== "forced" || type === "subtitle")),
    tags: {},
  }));
  return relabel(longer, { ...labels, tracks: [...labels.tracks.slice(0, -added.length), ...wanted] });
}

async function* audioOf(
  { file, index, lead }: Added,
  header: Header,
  offset: number,
  seconds: number,
  signal: AbortSignal,
): AsyncGenerator<Block[]> {
  const move = ({ start, end }: Span): Span | null => {
    const moved = { start: start - lead + offset, end: end - lead + offset };
    return moved.start > -0.0005 && moved.start < seconds ? moved : null;
  };
  for await (const blocks of trackBlocks(file, [index], signal)) yield movedBlocks(blocks, file.header, header, move);
}

async function* subtitlesOf(
  { file, index, lead }: Added,
  header: Header,
  map: TimeMap,
  seconds: number,
  signal: AbortSignal,
): AsyncGenerator<Block[]> {
  const [blocks = []] = await subtitleBlocks(file, [index], "all", signal);
  yield movedBlocks(blocks, file.header, header, ({ start, end }, { duration }) => {
    // A block without a duration may be the one that clears a picture, so it is never left out.
    const moved = (duration ? moveSpan : retimeSpan)(map, { start: start - lead, end: end - lead });
    return moved && moved.start < seconds ? moved : null;
  }).sort(byTime);
}
