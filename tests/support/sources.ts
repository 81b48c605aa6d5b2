import { sortFlags } from "../../src/model/media.ts";

const CODECS = { video: "h264", audio: "ac3", subtitle: "subrip" };
const PICTURE = { width: 64, height: 64, bitDepth: 8, interlaced: false, dolbyVisionProfile: null };

/** A track is its type, language and flags, then perhaps a title behind a colon: `audio de default: Deutsch`. */
function trackOf(description) {
  if (typeof description !== "string") return { ...trackOf(description.is), ...description };
  const [words, title = null] = description.split(/: (.*)/s);
  const [type, language = "und", ...flags] = words.split(" ");
  const labels = { language: language === "und" ? null : language, title, flags: sortFlags(flags), tags: {} };
  return { type, codec: CODECS[type], uid: null, ...labels, ...type === "audio" && { channels: 2 } };
}

/** A file for the planner, which reads nothing from the disk. */
export function sourceWith(descriptions, { container = "matroska", title = null, path = "/tv/a.mkv" } = {}) {
  const tracks = descriptions.map(trackOf).map((track, index, all) => ({
    ...track,
    index,
    typeIndex: all.slice(0, index).filter(({ type }) => type === track.type).length,
  }));
  const media = {
    path,
    container,
    size: 1e6,
    duration: 10,
    title,
    tags: {},
    tracks,
    attachments: [],
    chapters: [],
    warnings: [],
  };
  const streams = tracks.map(({ type }) => type === "video" ? { picture: PICTURE } : { channels: 2 });
  return { media, identity: { size: media.size, modified: 0 }, coding: { streams } };
}
