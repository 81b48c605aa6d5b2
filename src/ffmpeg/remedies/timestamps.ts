import type { Remedy } from "./remedy.ts";

/** In AVI and MPEG program streams some frames have no timestamp, but Matroska needs one for every frame. */
export const generatedPts: Remedy = ({ text }) =>
  /^(Timestamps are unset in a packet|Can't write packet with unknown timestamp)/.test(text)
    ? { action: "retry", name: "retry-with-generated-pts", adjustments: { inputArguments: ["-fflags", "+genpts"] } }
    : null;

/** A phone's MOV can have frames that are shown before they are decoded. ffmpeg would move those frames. */
export const ignoredDts: Remedy = ({ text }, { inputArguments }) => {
  if (!/^Invalid timestamps stream=/.test(text)) return null;
  if (inputArguments.includes("+igndts")) return { action: "ignore" };
  return { action: "retry", name: "retry-without-dts", adjustments: { inputArguments: ["-fflags", "+igndts"] } };
};
