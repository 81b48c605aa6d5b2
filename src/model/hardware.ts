/** In the order in which `--hardware auto` tries them. */
export const DEVICES = ["nvenc", "qsv", "vaapi", "videotoolbox"] as const;
export type Device = typeof DEVICES[number];

export const HARDWARE_CODECS: readonly string[] = ["h264", "hevc", "av1"];
