import { readHeader } from "../../src/analyze/header.ts";
import type { ListenContext } from "../../src/analyze/sound/listen.ts";
import type { Media } from "../../src/model/media.ts";
import { NO_LIMITS } from "../../src/platform/process/limits.ts";
import { type Dice, encode, LOSSY_CODECS } from "./episode.ts";

export interface Trials {
  readonly seeds: readonly number[];
  /** For files that are removed afterwards. */
  readonly folder: string;
  readonly clips: string;
  readonly count: (what: string, holds: boolean, details: string) => void;
}

export const EPISODE_SECONDS = 20 * 60;
export const CONTEXT: ListenContext = { limits: NO_LIMITS, signal: new AbortController().signal, log: () => {} };

/** MP4 records each encoder's delay, so the sound stays exactly where it was put. */
export async function lossyFile(
  sound: Float32Array,
  folder: string,
  { pick }: Dice,
  filter = "-af anull",
): Promise<Media> {
  const path = `${folder}/sound.mp4`;
  await encode(sound, path, `${filter} ${pick(LOSSY_CODECS)}`);
  return (await readHeader(path)).source.media;
}
