import type { Remedy } from "./remedy.ts";

/** In AVI and MPEG program streams some frames have no timestamp, but Matroska needs one for every frame. */
export const generatedPts: Remedy = ({ text }) =>
  /^(Timestamps are unset in a packet|Can't write packet with unknown timestamp)/.test(text)
    ? { action: "retry", name: "retry-with-generated-pts", adjustments: { inputArguments: ["-fflags", "+genpts"] } }
    : null;
