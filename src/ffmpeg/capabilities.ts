import { FfxError } from "../model/error.ts";
import { ffmpegPath } from "../platform/process/programs.ts";
import { runProcess } from "../platform/process/run.ts";

export interface Capabilities {
  readonly version: string;
  readonly encoders: ReadonlySet<string>;
  /** Since 6.0, the Matroska muxer compensates for an audio encoder's delay. */
  readonly compensatesDelay: boolean;
  /** Since 6.0, ffmpeg can report each frame sent to an encoder. Later versions' progress counts only output frames. */
  readonly reportsEncoderInput: boolean;
}

const OLDEST_LIBAVFORMAT = 59_027;
const LIBAVFORMAT_OF_FFMPEG_6 = 60_000;

let installed: Promise<Capabilities> | undefined;

/** Queries the installed ffmpeg once and caches the result. */
export function ffmpegCapabilities(): Promise<Capabilities> {
  return installed ??= detect().catch((error) => {
    installed = undefined;
    throw error;
  });
}

let svt: Promise<number | null> | undefined;

/** SVT-AV1 tells its major version only when it encodes. Null if it does not tell. */
export function svtVersion(): Promise<number | null> {
  const ask = async (): Promise<number | null> => {
    let version: string | undefined;
    const trial = "-nostdin -v error -f lavfi -i color=s=64x64 -frames:v 1 -c:v libsvtav1 -preset 10 -f null -".split(
      " ",
    );
    const onStderr = (line: string): unknown => version ??= /SVT-AV1\S* Encoder Lib v?(\d+)\./.exec(line)?.[1];
    await runProcess([ffmpegPath(), ...trial], { env: { SVT_LOG: "3" }, onStderr });
    return version === undefined ? null : Number(version);
  };
  return svt ??= ask();
}

async function detect(): Promise<Capabilities> {
  const encoders = new Set<string>();
  let banner = "";
  const { code } = await runProcess([ffmpegPath(), "-encoders"], {
    onStdout: (line) => encoders.add(/^ [VAS][.\w]{5} (\S+)/.exec(line)?.[1] ?? ""),
    onStderr: (line) => banner += `${line}\n`,
  });
  if (code !== 0) {
    throw new FfxError(`${ffmpegPath()} does not work (exit code ${code})`, {
      hint: "reinstall ffmpeg, or set FFX_FFMPEG",
    });
  }
  const version = /version (\S+)/.exec(banner)?.[1] ?? "unknown";
  // Git builds have no release number, but every build reports its library versions.
  const [, major, minor] = /libavformat +(\d+)\. *(\d+)/.exec(banner) ?? [];
  const libavformat = major ? Number(major) * 1000 + Number(minor) : Infinity;
  if (libavformat < OLDEST_LIBAVFORMAT) {
    throw new FfxError(`ffmpeg ${version} is too old`, { hint: "install 5.1 or later" });
  }
  const isSixOrLater = libavformat >= LIBAVFORMAT_OF_FFMPEG_6;
  return { version, encoders, compensatesDelay: isSixOrLater, reportsEncoderInput: isSixOrLater };
}
