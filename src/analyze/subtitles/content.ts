/** What `--detect` reads from the cues of each subtitle track. */
import { readCueFile } from "../../formats/subtitles/plain-cues.ts";
import { FfxError } from "../../model/error.ts";
import type { SidecarFile, Source } from "../../model/plan.ts";
import { formatByName } from "../../model/sidecar.ts";
import type { Cue, SubtitleContent } from "../../model/timing.ts";
import { orNull } from "../../platform/files/identity.ts";
import { MissingProgram } from "../../platform/process/run.ts";
import type { FactContext } from "../fact.ts";
import { remembered } from "../remembered.ts";
import { readTrackCues } from "./track-cues.ts";

/** `[door slams]`, a line that starts with `(sighs)`, or `JOHN:`. */
const DESCRIPTION = /\[\p{L}[^\]]*\]|^\W*[(（]\p{L}[^)）]*[)）]|^[- ]*\p{Lu}[\p{Lu}\d .'#]+:\s/mu;

export async function subtitleContent({ media, sidecars }: Source, context: FactContext): Promise<Partial<Source>> {
  const tracks = media.tracks.filter(({ type }) => type === "subtitle");
  const find = async (): Promise<SubtitleContent[]> =>
    await Promise.all(
      (await readTrackCues(media, tracks, context.signal)).map(async (cues, at) => ({
        index: tracks[at]!.index,
        language: await languageOf(cues),
        cues: cues.length,
        descriptions: cues.filter(({ text }) => DESCRIPTION.test(text)).length,
      })),
    );
  const imported = sidecars && { sidecars: await Promise.all(sidecars.map(withLanguage)) };
  try {
    return {
      ...imported,
      subtitleContent: tracks.length > 0 ? await remembered(context.cache, "subtitles", media.path, find) : [],
    };
  } catch (error) {
    if (!(error instanceof FfxError) || error instanceof MissingProgram) throw error;
    // A keep-list would remove a track whose language could not be read.
    throw new FfxError(`--detect cannot read the subtitles: ${error.reason}`, {
      path: media.path,
      hint: "check the file with ffx verify, or use --no-detect",
    });
  }
}

async function languageOf(cues: readonly Cue[]): Promise<string | null> {
  const lines = cues.map(({ text }) => text).filter(Boolean);
  return lines.length > 0 ? (await import("./language.ts")).languageOfText(lines) : null;
}

/** A file that cannot be read fails later, when it is imported. */
async function withLanguage(file: SidecarFile): Promise<SidecarFile> {
  const format = file.language === null && file.sourceIndex === null ? formatByName(file.path) : null;
  const cues = format && orNull(() => readCueFile(file.path, format, file));
  return cues ? { ...file, language: await languageOf(cues) } : file;
}
