import type { Tags } from "../model/media.ts";
import type { VideoEncode } from "../model/plan.ts";

/** These tags describe one specific stream or container, and are wrong for any other. */
const STALE_AFTER_FFMPEG = [
  ...["BPS", "DURATION", "NUMBER_OF_FRAMES", "NUMBER_OF_BYTES"].flatMap((name) => [name, `${name}-*`]),
  "_STATISTICS_*",
  "MAJOR_BRAND",
  "MINOR_VERSION",
  "COMPATIBLE_BRANDS",
  "HANDLER_NAME",
  "VENDOR_ID",
];
const STALE_AFTER_ENCODING = ["ENCODER", "ENCODER_OPTIONS", "ENCODER_SETTINGS", "ENCODING_QUALITY", "ENCODING_PRESET"];

const expressions = new WeakMap<readonly string[], RegExp>();

/** `*` matches any text. Letter case is ignored. */
export function matchesAny(name: string, wildcards: readonly string[]): boolean {
  if (wildcards.length === 0) return false;
  let expression = expressions.get(wildcards);
  if (!expression) {
    const choices = wildcards.map((wildcard) => wildcard.split(/\*+/).map((part) => RegExp.escape(part)).join(".*"));
    expressions.set(wildcards, expression = new RegExp(`^(?:${choices.join("|")})$`, "is"));
  }
  return expression.test(name);
}

export function withoutTags(tags: Tags, wildcards: readonly string[]): Tags {
  if (wildcards.length === 0) return tags;
  return Object.fromEntries(Object.entries(tags).filter(([name]) => !matchesAny(name, wildcards)));
}

/** An empty value removes the tag. */
export function withTags(tags: Tags, changes: Tags): Tags {
  if (Object.keys(changes).length === 0) return tags;
  const merged = new Map(Object.entries(tags));
  for (const [name, value] of Object.entries(changes)) {
    if (value === "") merged.delete(name.toUpperCase());
    else merged.set(name.toUpperCase(), value);
  }
  return Object.fromEntries(merged);
}

/** For a track whose language the user has stated. */
export function withoutLanguageTag(tags: Tags): Tags {
  return "LANGUAGE" in tags ? withTags(tags, { LANGUAGE: "" }) : tags;
}

/** These also tell a later run that ffx has encoded the video. */
export function encodingTags({ quality, preset }: VideoEncode): Tags {
  return { ENCODING_QUALITY: String(quality ?? ""), ENCODING_PRESET: preset ?? "" };
}

export function withoutStaleTags(tags: Tags, encoded: boolean): Tags {
  return withoutTags(withoutTags(tags, STALE_AFTER_FFMPEG), encoded ? STALE_AFTER_ENCODING : []);
}
