/** Queue messages. Anyone with access to Redis can write them, so every value that reaches ffmpeg is validated. */
import * as v from "valibot";
import { OPUS_LAYOUTS } from "../../model/channels.ts";
import { AUDIO_CODECS } from "../../model/encoders.ts";
import { FfxError } from "../../model/error.ts";
import type { Job } from "../../model/job.ts";
import { type Finding, PCM_CODECS } from "../../model/plan.ts";

/** Increase this whenever a worker of the previous version would misread a job. */
export const JOB_VERSION = 1;

export interface JobMessage {
  readonly version: number;
  readonly job: Job;
  /** Lets the worker check that its path leads to the same file. */
  readonly sourceSize: number;
  /** The folder where the worker writes its output, under a unique name. */
  readonly folder: string;
}

export interface JobResult {
  /** A file name in the job's folder. */
  readonly file: string;
  readonly findings: readonly Finding[];
}

/** A worker's description of itself. */
export interface WorkerCard {
  readonly version: number;
  readonly host: string;
  readonly jobs: number;
  /** Built-in encoders and profiles, and audio codecs. */
  readonly encoders: readonly string[];
}

const number = v.pipe(v.number(), v.finite());
const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const word = v.pipe(v.string(), v.regex(/^\w[\w.+-]{0,63}$/));
const path = v.pipe(v.string(), v.maxLength(4096), v.regex(/^[^\0]+$/));
const [maybeNumber, maybeWord] = [v.nullable(number), v.nullable(word)];
const point = v.strictTuple([number, number]);

const Picture = v.strictObject({
  width: count,
  height: count,
  rotation: number,
  pixelFormat: maybeWord,
  bitDepth: count,
  frameRate: maybeNumber,
  interlaced: v.boolean(),
  colour: v.strictObject({ range: maybeWord, matrix: maybeWord, transfer: maybeWord, primaries: maybeWord }),
  mastering: v.nullable(
    v.strictObject({ red: point, green: point, blue: point, white: point, minLuminance: number, maxLuminance: number }),
  ),
  lightLevel: v.nullable(v.strictObject({ maxContent: number, maxAverage: number })),
  dolbyVisionProfile: maybeNumber,
  // Only odd files have these. A worker that does not know them refuses the job.
  hasFalseRate: v.optional(v.literal(true)),
  visibleArea: v.optional(v.strictObject({ x: count, y: count })),
  pixelAspect: v.optional(v.strictTuple([count, count])),
  otherSizes: v.optional(v.array(v.strictObject({ width: count, height: count, aspect: number }))),
});

const Filters = v.strictObject({
  deinterlace: v.nullable(v.picklist(["auto", "always"])),
  crop: v.nullable(v.strictObject({ width: count, height: count, x: count, y: count })),
  denoise: v.nullable(v.strictObject({
    strength: maybeNumber,
    patchSize: maybeNumber,
    chromaPatchSize: maybeNumber,
    researchWindow: maybeNumber,
    chromaResearchWindow: maybeNumber,
  })),
});

const Handling = v.variant("kind", [
  v.strictObject({ kind: v.literal("copy") }),
  v.strictObject({ kind: v.literal("pcm"), codec: v.picklist(PCM_CODECS) }),
  v.strictObject({ kind: v.literal("text"), codec: v.picklist(["webvtt", "subrip"]) }),
  v.strictObject({
    kind: v.picklist(AUDIO_CODECS),
    layout: v.picklist(OPUS_LAYOUTS),
    sources: v.nullable(v.array(v.nullable(count))),
    sourceLayout: v.nullable(v.pipe(v.string(), v.regex(/^[\w.()+ -]{1,200}$/))),
    bitrate: count,
  }),
  v.strictObject({
    kind: v.literal("video"),
    // Only ever looked up among the worker's own encoders and profiles.
    encoder: v.string(),
    quality: maybeNumber,
    preset: maybeWord,
    bitDepth: v.picklist([8, 10, 12]),
    filters: Filters,
    picture: Picture,
    fastTuning: v.optional(v.literal(true)),
  }),
]);

const Input = v.variant("kind", [
  v.strictObject({ kind: v.literal("source"), index: count, codec: maybeWord }),
  v.strictObject({
    kind: v.literal("subtitles"),
    path,
    format: v.picklist(["srt", "ass", "vtt", "sup"]),
    offset: number,
  }),
  v.strictObject({ kind: v.literal("unpacked"), path }),
]);

const Track = v.strictObject({
  type: v.picklist(["video", "audio", "subtitle"]),
  input: Input,
  handling: Handling,
  dropped: v.array(count),
});

const JobMessage = v.strictObject({
  version: v.literal(JOB_VERSION),
  sourceSize: count,
  folder: path,
  job: v.strictObject({
    source: path,
    hasLateStreams: v.boolean(),
    tracks: v.pipe(v.array(Track), v.minLength(1), v.maxLength(256)),
    container: v.picklist(["webm", "mkv"]),
    cut: v.nullable(v.strictObject({ start: number, duration: number })),
    timeline: v.variant("kind", [
      v.strictObject({ kind: v.literal("whole"), lead: number, keptGap: maybeNumber }),
      v.strictObject({
        kind: v.literal("part"),
        origin: number,
        seek: maybeNumber,
        from: maybeNumber,
        to: maybeNumber,
      }),
    ]),
    keyFrames: v.nullable(v.strictObject({ seconds: number, frames: count })),
    seconds: maybeNumber,
    headerRoom: v.pipe(count, v.maxValue(1 << 27)),
  }),
});

const JobResult = v.object({ file: word, findings: v.array(v.object({ name: word, detail: v.string() })) });
const WorkerCard = v.object({ version: v.number(), host: v.string(), jobs: count, encoders: v.array(v.string()) });

export function parseJobMessage(data: unknown): JobMessage {
  const { version = "unknown" } = v.is(v.object({ version: v.number() }), data) ? data : {};
  if (version !== JOB_VERSION) {
    throw new FfxError(`the job has version ${version}, but this worker uses version ${JOB_VERSION}`, {
      hint: "run the same ffx version on every machine",
    });
  }
  return validated(JobMessage, data, "job");
}

export function parseJobResult(data: unknown): JobResult {
  return validated(JobResult, data, "worker's answer");
}

function validated<Schema extends v.GenericSchema>(schema: Schema, data: unknown, what: string): v.InferOutput<Schema> {
  const result = v.safeParse(schema, data);
  if (result.success) return result.output;
  throw new FfxError(`the ${what} is not valid at ${v.getDotPath(result.issues[0])}`, {
    hint: "run the same ffx version on every machine",
  });
}

/** The card is sent as the worker's Redis connection name, which must not contain a space or `=`. */
export function cardText(card: WorkerCard): string {
  return encodeURIComponent(JSON.stringify(card));
}

/** Returns null if the server does not list its clients' names. */
export function readCard(connectionName: string): WorkerCard | null {
  try {
    return v.parse(WorkerCard, JSON.parse(decodeURIComponent(connectionName.split(":w:")[1] ?? "")));
  } catch {
    return null;
  }
}
