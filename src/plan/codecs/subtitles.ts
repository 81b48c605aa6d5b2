import { hasStyles } from "../../model/media.ts";
import type { Handling, NewContainer } from "../../model/plan.ts";
import type { Remarks } from "../remarks.ts";
import { describeTrack, type KeptTrack } from "../tracks/kept-track.ts";

const MATROSKA_TEXT = new Set(["subrip", "ass", "ssa", "webvtt"]);
const OTHER_TEXT = new Set(["mov_text", "text", "eia_608", "microdvd", "sami", "subviewer", "realtext", "stl"]);
const MATROSKA_PICTURES = new Set([
  "hdmv_pgs_subtitle",
  "dvd_subtitle",
  "dvb_subtitle",
  "hdmv_text_subtitle",
  "arib_caption",
]);

export function isTextSubtitle(codec: string | null): boolean {
  return MATROSKA_TEXT.has(codec ?? "") || OTHER_TEXT.has(codec ?? "");
}

export function fitsMatroska(subtitleCodec: string | null): boolean {
  return isTextSubtitle(subtitleCodec) || MATROSKA_PICTURES.has(subtitleCodec ?? "");
}

/** Text that Matroska has no codec ID for. */
export function becomesSrt(codec: string | null): boolean {
  return OTHER_TEXT.has(codec ?? "");
}

export function subtitleHandling(track: KeptTrack, container: NewContainer, remarks: Remarks): Handling {
  if (container === "mp4") return track.codec === "mov_text" ? { kind: "copy" } : { kind: "text", codec: "mov_text" };
  if (container === "mkv") {
    return becomesSrt(track.codec) ? { kind: "text", codec: "subrip" } : { kind: "copy" };
  }
  if (hasStyles(track.codec)) {
    remarks.notices.push(`${describeTrack(track)} becomes WebVTT and loses its styles; --container mkv keeps them`);
  }
  return track.codec === "webvtt" ? { kind: "copy" } : { kind: "text", codec: "webvtt" };
}
