import { FfxError } from "../model/error.ts";
import type { Track } from "../model/media.ts";
import type { Finding } from "../model/plan.ts";
import { type Limits, runLimited } from "../platform/process/limits.ts";
import { ffmpegPath } from "../platform/process/programs.ts";
import { commandLine, type Exit } from "../platform/process/run.ts";
import { describeLine, type LogLine, parseLogLine } from "./log-line.ts";
import { REMEDIES } from "./remedies/list.ts";
import type { Adjustments } from "./remedies/remedy.ts";

interface FfmpegProgress {
  readonly frames: number;
  /** Seconds of output written. A first pass writes none. */
  readonly seconds: number;
}

export interface RunOptions {
  /** The file that messages are about. */
  readonly source: {
    readonly path: string;
    readonly tracks: readonly Pick<Track, "index" | "codec">[];
    readonly startsAtSeek?: boolean;
  };
  readonly signal: AbortSignal;
  readonly limits: Limits;
  readonly log: (line: string) => void;
  readonly onProgress?: (progress: FfmpegProgress) => void;
  /** For filters that log their results. Setting it raises the log level, and it receives the `info` lines. */
  readonly onInfo?: (line: LogLine) => void;
}

const MAX_LOGGED_LINES = 200;
const MAX_DETAIL_LENGTH = 300;
const DEFAULT_STALL_SECONDS = 600;

class Retry extends Error {
  constructor(readonly remedy: string, readonly adjustments: Adjustments, readonly line: LogLine) {
    super(remedy);
  }
}

export function ffmpegCommand(args: readonly string[], level: "warning" | "info" = "warning"): string[] {
  const logging = ["-hide_banner", "-nostats", "-loglevel", `level+${level}`, "-progress", "pipe:1"];
  return [ffmpegPath(), "-nostdin", ...logging, "-y", ...args];
}

/** Runs ffmpeg, and retries if a remedy asks for it. Returns the first finding of each name. Throws on failure. */
export async function runFfmpeg(
  build: (adjustments: Adjustments) => readonly string[],
  options: RunOptions,
): Promise<Finding[]> {
  const tried = new Map<string, Adjustments>();
  while (true) {
    try {
      const adjustments = { inputArguments: [...tried.values()].flatMap((each) => each.inputArguments) };
      return await attempt(build(adjustments), adjustments, options);
    } catch (error) {
      if (!(error instanceof Retry)) throw error;
      if (tried.has(error.remedy)) {
        throw new FfxError(`${error.remedy} did not help (${describeLine(error.line)})`, {
          path: options.source.path,
          hint: "encode the stream instead of copying it",
        });
      }
      tried.set(error.remedy, error.adjustments);
      options.log(`${options.source.path}: ${error.remedy}`);
    }
  }
}

async function attempt(args: readonly string[], adjustments: Adjustments, options: RunOptions): Promise<Finding[]> {
  const { source: { path, tracks, startsAtSeek = false }, log } = options;
  const command = ffmpegCommand(args, options.onInfo ? "info" : "warning");
  const codecs = new Map(tracks.map((track) => [track.index, track.codec]));
  const findings = new Map<string, Finding>();
  const errors: string[] = [];
  let logged = 0;
  const onStderr = (text: string): void => {
    const line = parseLogLine(text);
    if (line.level === "info" && options.onInfo) return options.onInfo(line);
    if (logged++ < MAX_LOGGED_LINES) log(`ffmpeg: ${text.slice(0, MAX_DETAIL_LENGTH)}`);
    if (line.level === "info") return;
    if (line.level === "error" && errors.push(describeLine(line).slice(0, MAX_DETAIL_LENGTH)) > 3) errors.splice(1, 1);
    const run = { ...adjustments, codecs, startsAtSeek, linesBefore: logged - 1 };
    const verdict = REMEDIES.values().map((remedy) => remedy(line, run)).find((each) => each !== null);
    if (verdict?.action === "retry") throw new Retry(verdict.name, verdict.adjustments, line);
    if (verdict?.action === "fail") throw new FfxError(verdict.reason, { path, hint: verdict.hint });
    if (verdict?.action === "warn" && !findings.has(verdict.finding.name)) {
      findings.set(verdict.finding.name, {
        ...verdict.finding,
        detail: verdict.finding.detail.slice(0, MAX_DETAIL_LENGTH),
      });
    }
  };
  log(commandLine(command));
  using watch = watchProgress(path, options.onProgress);
  const exit = await runLimited(command, options.limits, {
    signal: AbortSignal.any([options.signal, watch.stalled]),
    env: { AV_LOG_FORCE_NOCOLOR: "1", SVT_LOG: "1" },
    onStdout: watch.onLine,
    onStderr,
  });
  if (exit.code !== 0) throw failure(path, exit, errors, command);
  return [...findings.values()];
}

function failure(
  path: string,
  { code, killedBy }: Exit,
  errors: readonly string[],
  command: readonly string[],
): FfxError {
  const ending = killedBy ? `was killed by ${killedBy}` : `failed with exit code ${code}`;
  return new FfxError(`ffmpeg ${ending}${errors.length > 0 ? ` (${errors.join(" / ")})` : ""}`, {
    path,
    hint: killedBy
      ? "check the free memory, and run the command again"
      : "see the log file for ffmpeg's command line and messages",
    cause: commandLine(command),
  });
}

/** Parses the output of `-progress`, and aborts `stalled` if no value has increased for too long. */
function watchProgress(
  path: string,
  onProgress: RunOptions["onProgress"],
): Disposable & { stalled: AbortSignal; onLine: (line: string) => void } {
  const limit = Number(Deno.env.get("FFX_STALL_SECONDS")) || DEFAULT_STALL_SECONDS;
  const stall = new AbortController();
  const values: Record<string, number> = { frame: 0, out_time_us: 0, total_size: 0 };
  // Count ticks instead of reading the clock, so that a suspended machine does not look like a hang.
  let idleTicks = 0;
  const timer = setInterval(() => {
    if (++idleTicks <= limit) return;
    const hint = "check the file and the disk, or raise FFX_STALL_SECONDS";
    stall.abort(new FfxError(`ffmpeg made no progress for ${limit} s and was stopped`, { path, hint }));
  }, 1000);
  const onLine = (line: string): void => {
    const [key = "", text] = line.split("=");
    if (Number(text) > (values[key] ?? Infinity)) [values[key], idleTicks] = [Number(text), 0];
    if (key === "progress") onProgress?.({ frames: values.frame ?? 0, seconds: (values.out_time_us ?? 0) / 1e6 });
  };
  return { stalled: stall.signal, onLine, [Symbol.dispose]: () => clearInterval(timer) };
}
