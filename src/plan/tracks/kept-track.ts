import type { Track, TrackLabels, TrackType } from "../../model/media.ts";
import type { AudioEncode, TrackOrigin } from "../../model/plan.ts";
import type { TargetTrack } from "../../model/rules/rules.ts";

/** A track that is selected and labelled for a plan, but has no output codec yet. */
export interface KeptTrack extends TrackLabels {
  readonly type: TrackType;
  readonly origin: TrackOrigin;
  /** The codec in the source. */
  readonly codec: string | null;
  /** The pattern's entry for it. */
  readonly target: TargetTrack | null;
  /** It is there for clients that cannot play another track. With `encode`, it is added now. */
  readonly standsIn?: true;
  readonly encode?: AudioEncode;
}

export function keep({ type, index, codec, language, title, flags, tags }: Track): KeptTrack {
  return { type, origin: { kind: "source", index }, codec, target: null, language, title, flags, tags };
}

/** As in `subtitle track 3 (ass)`. */
export function describeTrack({ type, origin, codec }: KeptTrack): string {
  const where = origin.kind === "source" ? `track ${origin.index}` : `file ${origin.file.path}`;
  return `${type} ${where} (${codec ?? "unknown codec"})`;
}
