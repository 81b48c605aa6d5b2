import { landmarks } from "../../analyze/sound/landmarks.ts";
import { listen } from "../../analyze/sound/listen.ts";
import { FfxError } from "../../model/error.ts";
import type { Plan } from "../../model/plan.ts";
import type { Release } from "../../model/timing-plan.ts";
import { formatClock } from "../../model/time.ts";
import { formatShift, LANDMARK_RATE, type Landmarks } from "../../model/timing.ts";
import { LandmarkIndex, scaled } from "../../plan/timing/landmark-index.ts";
import { matchNear, WINDOW } from "../../plan/timing/window-matches.ts";
import type { WorkContext } from "../work-context.ts";

/** About one frame of video. */
const TOLERANCE = 0.04;

/** Listens to the finished file. At each checkpoint, the new track must have the sounds of the old one at the same time. */
export async function checkDub(
  { source }: Plan,
  { own, map }: Release,
  added: number,
  work: WorkContext,
): Promise<void> {
  const media = { ...source.media, path: work.staged };
  for (const [at, start] of map.checkpoints.entries()) {
    work.progress({ phase: "verify", fraction: at / map.checkpoints.length });
    const part = { start, end: start + WINDOW / LANDMARK_RATE };
    const hear = (index: number): Promise<Landmarks> =>
      listen(landmarks(), { media, index, mix: "background", part }, work);
    const [old, dub] = [new LandmarkIndex(await hear(own.index)), scaled(await hear(added), 1, false)];
    const best = matchNear(old, dub, 0, 0);
    const error = best && best.offset / LANDMARK_RATE;
    if (error !== undefined && Math.abs(error) <= TOLERANCE) continue;
    const fault = error === undefined ? "does not match the video's audio" : `is off by ${formatShift(-error)}`;
    throw new FfxError(`verification failed: at ${formatClock(start)} the new track ${fault}`, {
      path: source.media.path,
      hint: "the file is unchanged; check both releases with ffx verify",
    });
  }
}
