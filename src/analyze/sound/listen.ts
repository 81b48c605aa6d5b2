/** Decodes an audio track once, and keeps what was heard in the cache. */
import { deflateRawSync, inflateRawSync } from "node:zlib";
import pLimit from "p-limit";
import { decodeAudio, type Listening } from "../../ffmpeg/listen.ts";
import type { Media } from "../../model/media.ts";
import type { Soundprint } from "../../model/timing.ts";
import type { FactContext } from "../fact.ts";
import { remembered } from "../remembered.ts";
import { soundprint } from "./soundprint.ts";
import { type Listener, SAMPLE_RATE, spectra } from "./spectra.ts";
import { speechLevels } from "./speech-levels.ts";

export type ListenContext = Pick<FactContext, "limits" | "signal" | "log" | "cache" | "onListening">;

/** One thread analyses all tracks, and more readers would only make a disk seek. */
const inTurn = pLimit(2);
/** A soundprint is large, and is needed only until its dub is made. */
const SOUNDPRINT_DAYS = 7;

export async function listen<T>(
  listener: Listener<T>,
  track: Omit<Listening, "sampleRate" | "media"> & { readonly media: Media },
  context: ListenContext,
): Promise<T> {
  const { path, duration } = track.media;
  const feed = spectra(listener);
  let seconds = 0;
  const onBytes = (bytes: Uint8Array): void => {
    feed(bytes);
    seconds += bytes.length / 2 / SAMPLE_RATE;
    context.onListening?.(path, Math.min(0.999, seconds / (duration ?? Infinity)));
  };
  try {
    await inTurn(() => decodeAudio({ ...track, sampleRate: SAMPLE_RATE }, onBytes, context));
  } finally {
    context.onListening?.(path, 1);
  }
  return listener.result();
}

const pack = ({ buffer }: Uint8Array | Uint16Array | Uint32Array): string =>
  deflateRawSync(new Uint8Array(buffer)).toString("base64");
const unpack = (text: string): ArrayBuffer => new Uint8Array(inflateRawSync(Uint8Array.fromBase64(text))).buffer;

export async function speechOf(media: Media, index: number, context: ListenContext): Promise<Uint8Array> {
  const find = async (): Promise<string> =>
    pack(await listen(speechLevels(), { media, index, mix: "voices" }, context));
  return new Uint8Array(unpack(await remembered(context.cache, `speech ${index}`, media.path, find)));
}

export async function soundprintOf(media: Media, index: number, context: ListenContext): Promise<Soundprint> {
  const find = async (): Promise<string[]> => {
    const { landmarks, loudness, background, notes } = await listen(
      soundprint(),
      { media, index, mix: "background" },
      context,
    );
    return [landmarks.frames, landmarks.pitches, loudness, background, notes].map(pack);
  };
  const [frames, pitches, loudness, background, notes] =
    (await remembered(context.cache, `sound ${index}`, media.path, find, SOUNDPRINT_DAYS)).map(unpack);
  return {
    landmarks: { frames: new Uint32Array(frames!), pitches: new Uint16Array(pitches!) },
    loudness: new Uint8Array(loudness!),
    background: new Uint8Array(background!),
    notes: new Uint8Array(notes!),
  };
}
