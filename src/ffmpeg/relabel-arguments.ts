import { DISPOSITIONS } from "../ffprobe/media.ts";
import { iso639 } from "../model/language.ts";
import { type Plan, type PlannedTrack, sourceIndexOf } from "../model/plan.ts";
import { fileUrl } from "../process/programs.ts";

const ISO_FAMILY = new Set(["mp4", "mov"]);

/** A copy of a file that is not Matroska into the same kind of container, with the plan's tracks and labels. */
export function relabelArguments(plan: Plan, muxer: string, output: string): string[] {
  const { media } = plan.source;
  const isIso = ISO_FAMILY.has(muxer);
  // ffmpeg cannot copy an MP4's data tracks, but writes those for chapters and timecodes anew.
  const tracks = plan.tracks.filter(({ type }) => type !== "data" || !isIso);
  const streams = [...tracks.map(sourceIndexOf), ...media.attachments.map(({ streamIndex }) => streamIndex)];
  const changedTags = Object.keys({ ...media.tags, ...plan.tags }).filter((name) =>
    media.tags[name] !== plan.tags[name]
  );
  return [
    ...[
      "-i",
      fileUrl(media.path),
      ...streams.flatMap((index) => ["-map", `0:${index}`]),
      "-c",
      "copy",
      "-copy_unknown",
    ],
    ...["-metadata", `title=${plan.title ?? ""}`],
    ...changedTags.flatMap((name) => ["-metadata", `${name.toLowerCase()}=${plan.tags[name] ?? ""}`]),
    ...tracks.flatMap((track, position) => track.type === "data" ? [] : trackArguments(track, position, muxer)),
    // "Unofficial" is what keeps the Dolby Vision box.
    ...isIso ? ["-movflags", "+faststart", "-strict", "unofficial"] : [],
    ...muxer === "mpegts" && /\.(m2ts|mts)$/i.test(media.path) ? ["-mpegts_m2ts_mode", "1"] : [],
    ...["-f", muxer, fileUrl(output)],
  ];
}

function trackArguments({ language, title, flags }: PlannedTrack, position: number, muxer: string): string[] {
  const metadata = {
    language: language === null ? "" : iso639(language, muxer === "mp4" ? "T" : "B"),
    title: title ?? "",
    ...ISO_FAMILY.has(muxer) && { handler_name: title ?? "", name: "" },
  };
  return [
    ...Object.entries(metadata).flatMap(([name, value]) => [`-metadata:s:${position}`, `${name}=${value}`]),
    ...[`-disposition:${position}`, flags.flatMap((flag) => DISPOSITIONS[flag] ?? []).join("+") || "0"],
  ];
}
