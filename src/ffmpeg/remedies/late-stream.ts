import type { Remedy } from "./remedy.ts";

/** ffmpeg copies only the streams that it has found before it starts. */
export const lateStream: Remedy = ({ text }) => {
  const [, type, seconds] = /^New (\w+) stream .* DTS:(\S+)s/.exec(text) ?? [];
  if (type === undefined) return null;
  if (!["video", "audio", "subtitle"].includes(type)) return { action: "ignore" };
  const detail = `a further ${type} track starts at ${seconds} s, too far into the file for ffmpeg to keep it`;
  return { action: "warn", finding: { name: "track-dropped", detail } };
};
