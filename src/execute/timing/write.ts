import type { Plan } from "../../model/plan.ts";
import type { TimingWork } from "../../model/timing-plan.ts";
import type { WorkContext, Written } from "../work-context.ts";
import { writeDub } from "./dub.ts";
import { retimeSubtitleFile } from "./subtitle-file.ts";
import { retimeSubtitleTracks } from "./subtitle-tracks.ts";

/** Writes and verifies the new file of `sync --fix` or `dub`. */
export function writeTiming(plan: Plan, timing: TimingWork, work: WorkContext): Written | Promise<Written> {
  switch (timing.kind) {
    case "subtitle-file":
      return retimeSubtitleFile(timing.file, timing.map, work);
    case "subtitle-tracks":
      return retimeSubtitleTracks(plan, timing.tracks, work);
    case "dub":
      return writeDub(plan, timing.release, timing.encode, work);
  }
}
