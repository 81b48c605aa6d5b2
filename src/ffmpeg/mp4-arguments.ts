import { DISPOSITIONS } from "../ffprobe/media.ts";
import { iso639 } from "../model/language.ts";
import { isEncodedByFfx, OWN_ENCODING_TOOL } from "../model/media.ts";
import type { Plan, PlannedTrack } from "../model/plan.ts";
import { isCarriedIntoMp4, MP4_LIMITS, storesTag } from "../plan/container-limits.ts";
import { fileUrl } from "../platform/process/programs.ts";

/** The file whose streams are copied into the MP4. */
export interface Mp4Input {
  readonly path: string;
  /** For each planned track. */
  readonly streams: readonly {
    readonly index: number;
    readonly codec: string | null;
    readonly lacksHeaders?: boolean;
    /** An SRT file that is used instead of the stream. */
    readonly joined?: { readonly path: string; readonly cues: number };
  }[];
  /** The stream indexes of the cover images. */
  readonly covers: readonly number[];
}

/** If it has seen too few frames to know when the video starts, ffmpeg 9 starts with the audio and hides the first frame. */
const LONGER_PROBE = ["-probesize", "100M", "-analyzeduration", "60M"];

export function mp4Arguments(plan: Plan, { path, streams, covers }: Mp4Input, output: string): string[] {
  const tags = Object.entries({ ...plan.tags, TITLE: plan.title ?? "" })
    .filter(([name, value]) => storesTag(MP4_LIMITS, name, value) || isCarriedIntoMp4(name, value));
  if (isEncodedByFfx(plan)) tags.push(["ENCODING_TOOL", OWN_ENCODING_TOOL]);
  const sides = streams.flatMap(({ joined }) => joined ?? []);
  return [
    ...LONGER_PROBE,
    ...[
      "-i",
      fileUrl(path),
      ...sides.flatMap((side) => ["-f", "srt", "-seek_timestamp", "1", "-i", fileUrl(side.path)]),
    ],
    ...streams.flatMap(({ index, joined }) => ["-map", joined ? `${sides.indexOf(joined) + 1}:0` : `0:${index}`]),
    ...covers.flatMap((index) => ["-map", `0:${index}`]),
    ...["-copyinkf", "-map_metadata:g", "-1", "-map_metadata:s", "-1"],
    ...tags.flatMap(([name, value]) => ["-metadata", `${name.toLowerCase()}=${value}`]),
    ...plan.tracks.flatMap((track, position) =>
      [...codecOptions(track, streams[position]!), ...labelOptions(track)]
        .flatMap(([option, value]) => [`${option}:${position}`, value])
    ),
    ...covers.flatMap((
      _,
      at,
    ) => [`-c:${streams.length + at}`, "copy", `-disposition:${streams.length + at}`, "attached_pic"]),
    // Without -strict, ffmpeg drops the Dolby Vision box, and version 5.1 refuses FLAC.
    ...["-movflags", "+faststart", "-strict", "experimental", "-f", "mp4", fileUrl(output)],
  ];
}

export function srtArguments(source: string, index: number, output: string): string[] {
  return ["-i", fileUrl(source), "-map", `0:${index}`, "-f", "srt", fileUrl(output)];
}

type Option = [option: string, value: string];

function codecOptions(track: PlannedTrack, { codec, lacksHeaders, joined }: Mp4Input["streams"][number]): Option[] {
  const copy: Option = ["-c", track.type === "subtitle" && (joined || codec !== "mov_text") ? "mov_text" : "copy"];
  if (codec !== "hevc") return [copy];
  const tag: Option = ["-tag", "hvc1"];
  // This tag promises that the header has the parameter sets. From Annex B, the muxer takes those of the first frame.
  return lacksHeaders ? [copy, tag, ["-bsf", "hevc_mp4toannexb"]] : [copy, tag];
}

function labelOptions({ language, title, flags }: PlannedTrack): Option[] {
  // Apple's players show the title, and ffmpeg and media servers read the handler name.
  const metadata = { language: iso639(language, "T"), ...title && { title, handler_name: title } };
  return [
    ...Object.entries(metadata).map(([key, value]): Option => ["-metadata:s", `${key}=${value}`]),
    ["-disposition", flags.map((flag) => DISPOSITIONS[flag]).join("+") || "0"],
  ];
}
