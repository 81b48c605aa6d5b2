import { needsDolbyVision, type Picture } from "../../model/coding.ts";
import { BUILT_IN_ENCODERS, isBuiltIn } from "../../model/encoders.ts";
import { FfxError } from "../../model/error.ts";
import { formatCrop, type Source, type VideoEncode } from "../../model/plan.ts";
import type { Rules, VideoSettings } from "../../model/rules/resolved.ts";
import type { Remarks } from "../remarks.ts";

export function videoHandling(
  { media: { path }, crop: detected }: Source,
  picture: Picture,
  video: VideoSettings,
  wantedQuality: Rules["quality"],
  remarks: Remarks,
): VideoEncode {
  const { encoder, profile } = video;
  const builtIn = isBuiltIn(encoder) ? BUILT_IN_ENCODERS[encoder] : null;
  if (needsDolbyVision(picture)) {
    throw new FfxError("Dolby Vision profile 5 has no fallback picture, so an encode would have the wrong colours", {
      path,
      hint: "keep the video with --copy-video",
    });
  }
  if (picture.dolbyVisionProfile !== null) {
    remarks.findings.push({
      name: "dolby-vision-lost",
      detail: "Dolby Vision is lost in an encode; --copy-video keeps it",
    });
  }
  if (picture.pixelFormat?.startsWith("yuva")) {
    remarks.findings.push({
      name: "transparency-lost",
      detail: "transparency is lost in an encode; --copy-video keeps it",
    });
  }
  const crop = video.filters.crop !== "auto" ? video.filters.crop : detected?.hasBorders ? detected.area : null;
  const filters = { ...video.filters, crop };
  if (crop && (crop.x + crop.width > picture.width || crop.y + crop.height > picture.height)) {
    throw new FfxError(`the crop ${formatCrop(crop)} does not fit the ${picture.width}x${picture.height} picture`, {
      path,
      hint: "find one with `ffx cropdetect`, or use --crop auto",
    });
  }
  if (picture.interlaced && filters.deinterlace === null) {
    remarks.notices.push("the video is interlaced; --deinterlace would remove the combing");
  }
  const bitDepth = Math.min(outputDepth(encoder, picture), video.maxBitDepth ?? Infinity);
  if (bitDepth < picture.bitDepth) {
    remarks.notices.push(`${encoder} reduces ${picture.bitDepth}-bit video to ${bitDepth} bits`);
  }
  const quality = chooseQuality(path, video, wantedQuality, remarks);
  const preset = video.preset ?? builtIn?.defaultPreset ?? profile?.preset ?? null;
  const tuning = video.fastTuning && { fastTuning: video.fastTuning };
  return { kind: "video", encoder, quality, preset, bitDepth, filters, picture, ...tuning };
}

export function outputDepth(encoder: string, { bitDepth }: Picture): number {
  return Math.min(
    bitDepth <= 8 ? 8 : bitDepth <= 10 ? 10 : 12,
    isBuiltIn(encoder) ? BUILT_IN_ENCODERS[encoder].maxBitDepth : 12,
  );
}

function chooseQuality(path: string, video: VideoSettings, wanted: Rules["quality"], remarks: Remarks): number | null {
  const { encoder, profile } = video;
  const builtIn = isBuiltIn(encoder) ? BUILT_IN_ENCODERS[encoder] : null;
  if (profile && !profile.arguments.some((argument) => argument.includes("{quality}"))) return profile.quality;
  const quality = wanted?.value ?? builtIn?.defaultQuality ?? profile?.quality ?? null;
  const origin = `the ${wanted?.origin.kind ?? "default"}`;
  if (quality === null) {
    throw new FfxError(`the profile ${encoder} has no default quality`, { hint: "use --quality" });
  }
  const [lowest, highest] = builtIn?.qualityRange ?? [-Infinity, Infinity];
  if (quality < lowest || quality > highest) {
    throw new FfxError(`quality ${quality} from ${origin} is outside ${encoder}'s range, ${lowest} to ${highest}`, {
      path,
      hint: "set another value with --quality",
    });
  }
  const report = `quality ${quality} (from ${origin})`;
  if (!remarks.reasons.includes(report)) remarks.reasons.push(report);
  return quality;
}
