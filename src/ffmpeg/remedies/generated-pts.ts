import type { Remedy } from "./remedy.ts";

/** AVI and MPEG program streams store no time for some frames, and Matroska needs one for each. */
export const generatedPts: Remedy = ({ text }) =>
  /^(Timestamps are unset in a packet|Can't write packet with unknown timestamp)/.test(text)
    ? { action: "retry", name: "retry-with-generated-pts", adjustments: { inputArguments: ["-fflags", "+genpts"] } }
    : null;
