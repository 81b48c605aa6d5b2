import { type CopySetting, isIsoMuxer, relabelArguments } from "../../ffmpeg/relabel-arguments.ts";
import { ffmpegCommand, runFfmpeg } from "../../ffmpeg/run.ts";
import { DOLBY_VISION_RECORD } from "../../ffprobe/coding.ts";
import { probe } from "../../ffprobe/probe.ts";
import { probeStructure } from "../../ffprobe/structure.ts";
import { type Survey, surveySource } from "../../ffprobe/survey.ts";
import { FfxError } from "../../model/error.ts";
import { iso639 } from "../../model/language.ts";
import type { Media } from "../../model/media.ts";
import { type Finding, type Plan, sourceIndexOf } from "../../model/plan.ts";
import { extraBoxes } from "../../mp4/extras.ts";
import { packLanguage, readMp4Tracks } from "../../mp4/tracks.ts";
import { isMuxerTag, muxerOf } from "../../plan/container-limits.ts";
import { applyPatch, preparePatch } from "../../platform/files/patch.ts";
import { commandLine } from "../../platform/process/run.ts";
import { checkHeader, verificationFailure } from "../verify.ts";
import type { WorkContext } from "../work-context.ts";
import { drift } from "./clock.ts";
import { checkSourceIsWhole } from "./compare.ts";

const UNSPECIFIED_LANGUAGE = 0x7fff;

/** Edits a non-Matroska file by copying it to the same container format. Every packet of a kept track must survive. */
export async function relabelCopy(
  plan: Plan,
  { staged, signal, limits, log, progress }: WorkContext,
): Promise<Finding[]> {
  const { media } = plan.source;
  const before = await surveySource(media, signal);
  checkSourceIsWhole(plan, before);
  const setting = await settingOf(media, signal);
  const findings = await runFfmpeg(
    ({ inputArguments }) => [...inputArguments, ...relabelArguments(plan, setting, staged)],
    {
      source: media,
      signal,
      limits,
      log,
      onProgress: ({ seconds }) => progress({ phase: "remux", fraction: media.duration && seconds / media.duration }),
    },
  );
  const planned = withoutData(plan);
  if (isIsoMuxer(setting.muxer)) await correctTracks(planned, staged);
  const { media: output } = await probe(staged, signal);
  const [copied, after] = [withoutData(output), await surveySource(output, signal)];
  const revealed = checkCopy(planned, before, copied, after);
  findings.push(...drift(planned, before, copied.tracks.map(({ index }) => after.streams.get(index)?.finish)));
  const { sideData } = await probeStructure(staged, signal);
  const lostSideData = planned.tracks.flatMap((track, position) => {
    const written = sideData.get(copied.tracks[position]!.index) ?? [];
    return (setting.sideData.get(sourceIndexOf(track) ?? NaN) ?? []).filter((kind) => !written.includes(kind));
  });
  if (lostSideData.includes(DOLBY_VISION_RECORD)) {
    throw new FfxError("the file would lose its Dolby Vision record, which ffmpeg cannot write to this container", {
      path: media.path,
      hint: "convert it to Matroska first, with `ffx convert --copy-video`",
    });
  }
  const keptIds = planned.tracks.map((track) => setting.ids.get(sourceIndexOf(track) ?? NaN));
  const ids = [...setting.names.keys()];
  const isKept = (position: number): boolean => keptIds.includes(ids[position]);
  const lostBoxes = isIsoMuxer(setting.muxer) ? [...extraBoxes(media.path, isKept).difference(extraBoxes(staged))] : [];
  const lost = [
    ...losses(plan, output),
    ...revealed.map((position) => `the trimming of track ${position}`),
    ...lostSideData.map((kind) => `the ${kind}`),
    ...lostBoxes.map((type) => `the box ${JSON.stringify(type)}`),
  ];
  const detail = `ffmpeg could not copy ${lost.join(", ")}; the original is in the trash`;
  return [...findings, ...lost.length > 0 ? [{ name: "not-copied", detail }] : []];
}

export async function relabelCommand(plan: Plan, staged: string): Promise<string> {
  return commandLine(ffmpegCommand(relabelArguments(plan, await settingOf(plan.source.media), staged)));
}

async function settingOf(media: Media, signal?: AbortSignal): Promise<CopySetting> {
  const muxer = muxerOf(media);
  const tracks = isIsoMuxer(muxer) ? readMp4Tracks(media.path) : [];
  return {
    muxer,
    names: new Map(tracks.map(({ id, name }) => [id, name])),
    ...await probeStructure(media.path, signal),
  };
}

/**
 * Reverts two changes by ffmpeg. It enables the first track of a type if none is enabled, which would turn subtitles
 * on. And in a MOV it drops every language code that is not in its own version of Apple's old list.
 */
export async function correctTracks({ tracks }: Plan, staged: string): Promise<void> {
  const writes = readMp4Tracks(staged).slice(0, tracks.length).flatMap(({ flags, language }, position) => {
    const wanted = tracks[position]!;
    const enabled = Number(wanted.flags.includes("default"));
    return [
      { offset: flags.offset, bytes: Uint8Array.of(flags.value & ~1 | enabled) },
      ...wanted.language !== null && language.value === UNSPECIFIED_LANGUAGE
        ? [{ offset: language.offset, bytes: packLanguage(iso639(wanted.language, "T")) }]
        : [],
    ];
  });
  await applyPatch(staged, preparePatch(staged, writes, Deno.statSync(staged).size));
}

/** Verifies the copy. Returns the positions of tracks that now show frames which an edit list had hidden. */
function checkCopy(plan: Plan, before: Survey, output: Media, after: Survey): number[] {
  checkHeader(plan, output);
  if (output.chapters.length < plan.source.media.chapters.length) {
    throw verificationFailure(plan, "chapters are missing");
  }
  return plan.tracks.flatMap((track, position) => {
    const written = output.tracks[position]!;
    if (written.codec !== track.codec) {
      throw verificationFailure(plan, `track ${position} changed from ${track.codec} to ${written.codec}`);
    }
    const [was, is] = [before.streams.get(sourceIndexOf(track) ?? NaN), after.streams.get(written.index)];
    const [expected = 0, found = 0] = [was, is].map((stream) => stream && stream.packets - stream.blanks);
    if (found === expected) return [];
    if (found > expected && is?.packets === was?.packets) return [position];
    throw verificationFailure(plan, `track ${position} has ${found} of the source's ${expected} packets`);
  });
}

function withoutData<T extends Plan | Media>(file: T): T {
  return { ...file, tracks: file.tracks.filter(({ type }) => type !== "data") };
}

function losses(plan: Plan, output: Media): string[] {
  const dataCodecs = ({ tracks }: Plan | Media): (string | null)[] =>
    tracks.filter(({ type }) => type === "data").map(({ codec }) => codec);
  const written = dataCodecs(output);
  const missing = [...Map.groupBy(dataCodecs(plan), (codec) => codec)]
    .flatMap(([codec, all]) => all.slice(written.filter((each) => each === codec).length));
  // ffmpeg reformats some values that it copies, such as a location.
  const isLost = (name: string, value: string): boolean =>
    value === plan.source.media.tags[name] ? value !== "" && !(name in output.tags) : value !== output.tags[name];
  return [
    ...missing.length > 0 ? [`data tracks (${missing.map((codec) => codec ?? "unknown codec").join(", ")})`] : [],
    ...Object.entries(plan.tags).filter(([name, value]) => !isMuxerTag(name) && isLost(name, value))
      .map(([name]) => `the tag ${name}`),
  ];
}
