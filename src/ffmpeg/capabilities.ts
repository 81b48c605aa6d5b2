import { FfxError } from "../model/error.ts";
import { ffmpegPath } from "../platform/process/programs.ts";
import { runProcess } from "../platform/process/run.ts";

export interface Capabilities {
  readonly version: string;
  readonly encoders: ReadonlySet<string>;
  /** From 6.0 on, the Matroska muxer allows for an audio encoder's delay. */
  readonly compensatesDelay: boolean;
  /** From 6.0 on, it can report each frame that an encoder is given. Later its progress counts only those that come out. */
  readonly reportsEncoderInput: boolean;
}

const OLDEST_LIBAVFORMAT = 59_027;
const LIBAVFORMAT_OF_FFMPEG_6 = 60_000;

let installed: Promise<Capabilities> | undefined;

/** Asks the installed ffmpeg once. */
export function ffmpegCapabilities(): Promise<Capabilities> {
  return installed ??= ask().catch((error) => {
    installed = undefined;
    throw error;
  });
}

async function ask(): Promise<Capabilities> {
  const encoders = new Set<string>();
  let banner = "";
  const { code } = await runProcess([ffmpegPath(), "-encoders"], {
    onStdout: (line) => encoders.add(/^ [VAS][.\w]{5} (\S+)/.exec(line)?.[1] ?? ""),
    onStderr: (line) => banner += `${line}\n`,
  });
  if (code !== 0) {
    throw new FfxError(`${ffmpegPath()} does not work (exit code ${code})`, {
      hint: "install ffmpeg again, or set FFX_FFMPEG",
    });
  }
  const version = /version (\S+)/.exec(banner)?.[1] ?? "unknown";
  // Builds from the repository have no release number, but all have the libraries'.
  const [, major, minor] = /libavformat +(\d+)\. *(\d+)/.exec(banner) ?? [];
  const libavformat = major ? Number(major) * 1000 + Number(minor) : Infinity;
  if (libavformat < OLDEST_LIBAVFORMAT) {
    throw new FfxError(`ffmpeg ${version} is too old`, { hint: "install 5.1 or later" });
  }
  const isSixOrLater = libavformat >= LIBAVFORMAT_OF_FFMPEG_6;
  return { version, encoders, compensatesDelay: isSixOrLater, reportsEncoderInput: isSixOrLater };
}
