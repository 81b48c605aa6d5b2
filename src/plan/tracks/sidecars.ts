import { isFont } from "../../model/attachment.ts";
import { FfxError } from "../../model/error.ts";
import { languageMatches } from "../../model/language.ts";
import { hasStyles, type Media, sortFlags } from "../../model/media.ts";
import { type SidecarFile, sourceIndexOf } from "../../model/plan.ts";
import { correctionOf, describeMap } from "../../model/timing.ts";
import type { Remarks } from "../remarks.ts";
import { withoutStaleTags } from "../tags.ts";
import type { KeptTrack } from "./kept-track.ts";

const CODECS = { srt: "subrip", ass: "ass", vtt: "webvtt", sup: "hdmv_pgs_subtitle" } as const;

export function hasStyledSubtitles(media: Media): boolean {
  return media.attachments.some(isFont) && media.tracks.some(({ codec }) => hasStyles(codec));
}

/** A sidecar replaces the subtitle track at its source index, or else adds one. */
export function importSidecars(
  media: Media,
  tracks: readonly KeptTrack[],
  sidecars: readonly SidecarFile[],
  remarks: Remarks,
): KeptTrack[] {
  if (sidecars.length > 0 && hasStyledSubtitles(media)) {
    throw new FfxError("subtitle files cannot be imported into a source with ASS subtitles and fonts", {
      path: media.path,
      hint: "convert it without --subtitle-directory, which keeps its own subtitles as they are",
    });
  }
  const result = [...tracks];
  for (const file of sidecars) {
    const rival = sidecars.find((other) =>
      other !== file && file.sourceIndex !== null && other.sourceIndex === file.sourceIndex
    );
    if (rival) {
      throw new FfxError(`${rival.path} is for the same track`, { path: file.path, hint: "remove one of them" });
    }
    const isSubtitle = media.tracks.some(({ index, type }) => index === file.sourceIndex && type === "subtitle");
    const position = isSubtitle ? result.findIndex((track) => sourceIndexOf(track) === file.sourceIndex) : null;
    if (position !== -1) remarkOnTiming(file, remarks);
    if (position === -1) {
      remarks.notices.push(`${file.path} is left out, since track ${file.sourceIndex} is dropped`);
    } else if (position === null) {
      result.push(sidecarTrack(file, undefined));
      remarks.reasons.push(`${file.path} adds a subtitle track`);
    } else {
      result[position] = sidecarTrack(file, result[position]);
      remarks.reasons.push(`${file.path} replaces track ${file.sourceIndex}`);
    }
  }
  return result;
}

function remarkOnTiming({ path, alignment }: SidecarFile, { notices, findings }: Remarks): void {
  const map = correctionOf(alignment);
  if (map) notices.push(`${path} is re-timed: ${describeMap(map, (count) => `cuts: ${count}`)}`);
  if (!alignment || !("doubt" in alignment)) return;
  findings.push({ name: "sync-unsure", detail: `${path} is imported with its own times: ${alignment.doubt}` });
}

function sidecarTrack(file: SidecarFile, replaced: KeptTrack | undefined): KeptTrack {
  // An indexed name has only the default and forced flags, so the track keeps its other flags.
  const otherFlags = replaced?.flags.filter((flag) => flag !== "default" && flag !== "forced") ?? [];
  // The name has no region either: `por` does not override `pt-BR`.
  const language = languageMatches(replaced?.language ?? null, file.language) ? null : file.language;
  return {
    type: "subtitle",
    origin: { kind: "sidecar", file },
    codec: CODECS[file.format],
    target: replaced?.target ?? null,
    language: language ?? replaced?.language ?? null,
    title: replaced?.title ?? null,
    flags: replaced?.target?.flags ?? sortFlags([...file.flags, ...otherFlags]),
    tags: withoutStaleTags(replaced?.tags ?? {}, true),
  };
}
