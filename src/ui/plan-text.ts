import { formatCrop, type Handling, type Plan, type PlannedTrack } from "../model/plan.ts";
import { formatClock } from "../model/time.ts";
import { predictionLines } from "./encoding-text.ts";

/** A plan's details, for a dry run. */
export function planLines(plan: Plan): string[] {
  const { cut } = plan;
  return [
    ...plan.inPlace ? [] : plan.tracks.map((track, position) => `track ${position}: ${trackText(track)}`),
    ...cut ? [`cut: ${formatClock(cut.duration)} from ${formatClock(cut.start)}`] : [],
    ...plan.companions.map(({ from, to }) => `${from} -> ${to}`),
    ...plan.reasons,
    ...predictionLines(plan),
    ...plan.notices,
  ];
}

function trackText({ type, origin, handling, language, title, flags }: PlannedTrack): string {
  const from = origin.kind === "source" ? `${type} ${origin.index}` : origin.file.path;
  const labels = [language, title && JSON.stringify(title), ...flags].filter(Boolean).join(", ");
  return `${from} ${handlingText(handling)}${labels && ` [${labels}]`}`;
}

function handlingText(handling: Handling): string {
  switch (handling.kind) {
    case "copy":
      return "copied";
    case "text":
    case "pcm":
      return `to ${handling.codec}`;
    case "video": {
      const { encoder, hardware, preset, bitDepth, filters: { deinterlace, crop, denoise } } = handling;
      const details = [
        hardware && `on ${hardware}`,
        preset && `preset ${preset}`,
        deinterlace && "deinterlaced",
        crop && `crop ${formatCrop(crop)}`,
        denoise && "denoised",
      ];
      return [`to ${encoder}`, `${bitDepth} bits`, ...details].filter(Boolean).join(", ");
    }
    default:
      return `to ${handling.kind} ${handling.layout}${
        handling.kind === "flac" ? "" : ` at ${handling.bitrate / 1000}k`
      }`;
  }
}
