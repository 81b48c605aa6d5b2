/** Finds the tracks that `dub` adds, and measures how their release fits the video. */
import { FfxError } from "../../model/error.ts";
import { isMatroska, type Media, type Track } from "../../model/media.ts";
import type { Source } from "../../model/plan.ts";
import { alignAudio } from "../../plan/timing/align-audio.ts";
import { pairedRelease } from "../../plan/timing/pair.ts";
import { audioIn, mainAudio, subtitlesIn } from "../../plan/timing/tracks.ts";
import type { FactContext } from "../fact.ts";
import { readHeader } from "../header.ts";
import { soundprintOf } from "./listen.ts";

export async function release({ media }: Source, context: FactContext): Promise<Partial<Source>> {
  const wanted = context.rules.dub!.value;
  const fail = (reason: string, hint: string): never => {
    throw new FfxError(reason, { path: media.path, hint });
  };
  const addsAudio = !audioIn(media, wanted.audio);
  const languages = wanted.subtitles.filter((language) => subtitlesIn(media, language).length === 0);
  if (!addsAudio && languages.length === 0) return {};
  if (!isMatroska(media)) {
    fail("ffx adds tracks only to MKV and WebM files", "convert it first, with ffx convert -v copy");
  }
  const own = mainAudio(media) ?? fail("the file has no audio to align to", "add the track with ffx mux");
  const { media: other, identity } = (await readHeader(pairedRelease(media.path, wanted), context.signal)).source;
  const lacking = (type: Track["type"], language: string): never =>
    fail(`${other.path} has no ${type} track in ${language}`, offer(other, type));
  const [only, second] = other.tracks.filter(({ type }) => type === "audio");
  const audio = audioIn(other, wanted.audio) ??
    (only && !second && only.language === null ? { ...only, language: wanted.audio } : lacking("audio", wanted.audio));
  const subtitles = languages.flatMap((language) => {
    const tracks = subtitlesIn(other, language);
    return tracks.length > 0 ? tracks : lacking("subtitle", language);
  });
  // Both must end before a failure is passed on, or one ffmpeg would outlive the run.
  const prints = [soundprintOf(media, own.index, context), soundprintOf(other, audio.index, context)] as const;
  await Promise.allSettled(prints);
  const alignment = alignAudio(...await Promise.all(prints));
  if ("doubt" in alignment) {
    return fail(`unsure how ${other.path} fits: ${alignment.doubt}`, "check that it is the same episode");
  }
  return {
    release: { media: other, identity, own, audio, addsAudio, subtitles: [...new Set(subtitles)], map: alignment.map },
  };
}

function offer({ tracks }: Media, wanted: Track["type"]): string {
  const languages = new Set(tracks.filter(({ type }) => type === wanted).map(({ language }) => language ?? "und"));
  return languages.size > 0 ? `it has ${[...languages].join(", ")}` : "choose another release";
}
