/** Remembers what samples and encodes have shown, so that a later run does not try again. */
import { profileOf, type Profiles } from "../../ffmpeg/encoders.ts";
import { digest } from "../../model/digest.ts";
import { type Plan, type Prediction, videoEncodes } from "../../model/plan.ts";
import type { FactCache } from "../../store/cache.ts";

const KIND = "encode";
const REMEMBERED_DAYS = 3650;

/** The video is not encoded, or its encode is thrown away. This is not an error of the file. */
export class Declined extends Error {
  constructor(reason: string, readonly prediction: Prediction) {
    super(reason);
  }
}

export class Verdicts {
  constructor(private readonly cache: FactCache | null, private readonly profiles: Profiles) {}

  recall(plan: Plan): Prediction | null {
    return (this.cache?.get(KIND, this.#key(plan)) ?? null) as Prediction | null;
  }

  remember(plan: Plan, prediction: Prediction): void {
    this.cache?.set(KIND, this.#key(plan), prediction, REMEMBERED_DAYS);
    this.cache?.save();
  }

  /** It has neither the path nor the time of the file, so that it still fits after a rename or a header edit. */
  #key(plan: Plan): string {
    const { source: { identity, media }, condition, cut, container } = plan;
    const encodes = videoEncodes(plan).map((video) => [video, profileOf(video.encoder, this.profiles)]);
    const rule = [condition?.target, condition?.isByRule, condition?.minSaving === null];
    const audio = condition?.isByRule ? null : plan.tracks.map(({ handling }) => handling);
    return `/${digest(JSON.stringify([identity.size, media.duration, encodes, rule, audio, cut, container]))}`;
  }
}
