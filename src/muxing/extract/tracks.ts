/** Stages the tracks and attachments of a Matroska file. `extract` and `unmux` differ only in what they ask for. */

import { extname, join } from "node:path";
import type { Method } from "../../matroska/extract/forms.ts";
import { extractTracks, type PassOptions } from "../../matroska/extract/pass.ts";
import type { TrackOutput } from "../../matroska/extract/track-sinks.ts";
import { frameRateOf } from "../../matroska/extract/video.ts";
import { chunksOf } from "../../matroska/input.ts";
import { Output } from "../../matroska/output.ts";
import type { MatroskaFile } from "../../matroska/read.ts";
import type { FileRange } from "../../matroska/tree.ts";
import type { Finding } from "../../model/plan.ts";
import type { Stage } from "../write-outputs.ts";

const BOM = new TextEncoder().encode("\ufeff");

export interface WantedTrack {
  readonly streams: TrackOutput["streams"];
  readonly method: Method;
  readonly target: string;
  /** The character set for text subtitles; null for UTF-8. */
  readonly charset: string | null;
}

export interface WantedAttachment {
  readonly body: FileRange;
  readonly target: string;
}

export interface StageOptions extends PassOptions {
  readonly notice: (text: string) => void;
  /** False leaves the byte order mark out of text subtitles. */
  readonly bom?: boolean;
}

export function withExtension(path: string, extension: string): string {
  return `${path.slice(0, path.length - extname(path).length)}.${extension}`;
}

export function targetsOf({ method, target }: Pick<WantedTrack, "method" | "target">): string[] {
  return method.kind === "vobsub" ? [withExtension(target, "sub"), withExtension(target, "idx")] : [target];
}

export async function stageTracks(
  file: MatroskaFile,
  wanted: readonly WantedTrack[],
  stage: Stage,
  options: StageOptions,
): Promise<Finding[]> {
  if (wanted.length === 0) return [];
  const jobs = wanted.map((track, at) => {
    const [staged = "", indexPath = null] = targetsOf(track).map((target) => stage.add(target));
    const path = track.method.kind === "ffmpeg" ? join(stage.folder, `${at}.mkv`) : staged;
    return { ...track, staged, indexPath, path };
  });
  const pass = await extractTracks(file, jobs, options);
  const findings = [...pass.findings];
  for (const [at, job] of jobs.entries()) {
    const { method, path, staged, charset, target, streams: [stream] } = job;
    const frames = pass.frames[at] ?? 0;
    if (frames === 0) options.notice(`${file.path}: track ${stream.id} is empty`);
    if (method.kind === "text" && charset !== null) {
      findings.push(...(await import("./charset.ts")).recode(staged, charset, target, options.bom));
    } else if (method.kind === "text" && options.bom === false) {
      const bytes = Deno.readFileSync(staged);
      if (String(bytes.subarray(0, BOM.length)) === String(BOM)) Deno.writeFileSync(staged, bytes.subarray(BOM.length));
    }
    if (method.kind === "ffmpeg") {
      const rate = method.muxer === "avi" && stream.frameDuration !== null ? frameRateOf(stream).join("/") : null;
      const copy = { input: path, output: staged, muxer: method.muxer, rate };
      findings.push(...await (await import("./copy-stream.ts")).remuxToFormat(copy, file.path, options));
      Deno.removeSync(path);
    }
  }
  return findings;
}

export async function stageAttachments(
  wanted: readonly WantedAttachment[],
  stage: Stage,
  signal: AbortSignal,
): Promise<void> {
  for (const { body, target } of wanted) {
    const output = new Output(stage.add(target));
    try {
      for (const chunk of chunksOf(body)) {
        signal.throwIfAborted();
        output.append(chunk);
        await output.drain();
      }
      await output.finish(new Uint8Array(0));
    } catch (error) {
      await output.discard();
      throw error;
    }
  }
}

/** Reports damage seen while reading the header, because it may hide elements that the user asked for. */
export function damageFindings({ truncated, layout, damaged, warnings }: MatroskaFile): Finding[] {
  const isDamaged = truncated || layout.faults.length > 0 || damaged.length > 0;
  return isDamaged ? [{ name: "source-damaged", detail: warnings.join("; ") }] : [];
}
