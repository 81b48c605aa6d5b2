import { relabelArguments } from "../ffmpeg/relabel-arguments.ts";
import { ffmpegCommand, runFfmpeg } from "../ffmpeg/run.ts";
import { probe } from "../ffprobe/probe.ts";
import { surveySource } from "../ffprobe/survey.ts";
import type { Media } from "../model/media.ts";
import { type Finding, type Plan, sourceIndexOf } from "../model/plan.ts";
import { muxerOf } from "../plan/capacity.ts";
import { commandLine } from "../process/run.ts";
import { checkSourceIsWhole } from "./compare.ts";
import { checkHeader, verificationFailure } from "./verify.ts";
import type { Workplace } from "./workplace.ts";

/** Changes a file that is not Matroska: a copy in the same container, which must have every packet of the kept tracks. */
export async function relabelCopy(
  plan: Plan,
  { staged, signal, limits, log, progress }: Workplace,
): Promise<Finding[]> {
  const { media } = plan.source;
  const before = await surveySource(media, signal);
  checkSourceIsWhole(plan, before);
  const findings = await runFfmpeg(
    ({ inputArguments }) => [...inputArguments, ...relabelArguments(plan, muxerOf(media), staged)],
    {
      source: media,
      signal,
      limits,
      log,
      onProgress: ({ seconds }) => progress({ phase: "remux", fraction: media.duration && seconds / media.duration }),
    },
  );
  const { media: output } = await probe(staged, signal);
  const after = await surveySource(output, signal);
  const [planned, written] = [withoutData(plan), withoutData(output)];
  checkHeader(planned, written);
  for (const [position, track] of planned.tracks.entries()) {
    const [was, is] = [
      before.streams.get(sourceIndexOf(track) ?? NaN),
      after.streams.get(written.tracks[position]?.index ?? NaN),
    ];
    const [expected, found] = [was, is].map((stream) => stream ? stream.packets - stream.blanks : 0);
    if (found !== expected) {
      throw verificationFailure(plan, `track ${position} has ${found} of the source's ${expected} packets`);
    }
  }
  if (output.chapters.length < media.chapters.length) throw verificationFailure(plan, "chapters are missing");
  return [...findings, ...losses(plan, output)];
}

export function relabelCommand(plan: Plan, staged: string): string {
  return commandLine(ffmpegCommand(relabelArguments(plan, muxerOf(plan.source.media), staged)));
}

function withoutData<T extends Plan | Media>(file: T): T {
  return { ...file, tracks: file.tracks.filter(({ type }) => type !== "data") };
}

/** Tags that every muxer sets by itself. */
const MUXER_TAGS = /^(ENCODER|SOFTWARE|MAJOR_BRAND|MINOR_VERSION|COMPATIBLE_BRANDS|CREATION_TIME)$/;

function losses(plan: Plan, output: Media): Finding[] {
  const dataTracks = plan.tracks.length - output.tracks.length;
  const lost = [
    ...dataTracks > 0 ? [`${dataTracks} data tracks`] : [],
    ...Object.keys(plan.tags).filter((name) => !MUXER_TAGS.test(name) && output.tags[name] === undefined).map((name) =>
      `the tag ${name}`
    ),
  ];
  return lost.length > 0
    ? [{ name: "not-copied", detail: `ffmpeg could not copy ${lost.join(", ")}; the original is in the trash` }]
    : [];
}
