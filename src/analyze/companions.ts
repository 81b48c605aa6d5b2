/** Companion files are named after a video and belong to it: subtitles, audio, NFO files and thumbnails. */
import { basename, dirname, join, resolve } from "node:path";
import { type Move, type Plan, plannedSidecars } from "../model/plan.ts";
import { stemOf } from "../model/sidecar.ts";
import { isMediaName, isVideoName } from "../platform/files/walk.ts";

const EXTENSIONS =
  "srt|ass|ssa|vtt|sup|sub|idx|smi|mks|mka|m4a|aac|e?ac3|dts|flac|mp3|opus|nfo|jpe?g|png|webp|tbn|bif|edl";
const ENDING = new RegExp(`^(\\..*|-(thumb|poster|fanart|landscape))?\\.(${EXTENSIONS})$`, "is");

export interface Companions {
  /** Whether the file is a video's external audio track rather than a separate episode. */
  readonly isExternalAudio: (path: string) => boolean;
  /** Returns the plan with added moves, so that the source's companion files follow it to the target. */
  readonly following: (plan: Plan) => Plan;
}

/** Use one instance per batch: if `a.avi` and `a.mkv` share `a.srt`, it moves with the first of them. */
export function findCompanions(list: (folder: string) => string[]): Companions {
  const claimed = new Set<string>();
  return {
    isExternalAudio: (path) =>
      isMediaName(basename(path)) && !isVideoName(basename(path)) &&
      list(dirname(path)).some((name) => isVideoName(name) && isCompanion(basename(path), stemOf(name))),
    following: (plan) => {
      const { path } = plan.source.media;
      if (plan.target === path) return plan;
      const imported = plannedSidecars(plan).map((file) => resolve(file.path));
      const companions = movesFor(path, plan.target, list(dirname(path)))
        .filter(({ from, to }) => from !== to && !claimed.has(from) && !imported.includes(resolve(from)));
      for (const { from } of companions) claimed.add(from);
      return { ...plan, companions };
    },
  };
}

function startsLike(name: string, stem: string): boolean {
  return name.slice(0, stem.length).toLowerCase() === stem.toLowerCase();
}

function isCompanion(name: string, stem: string): boolean {
  return startsLike(name, stem) && ENDING.test(name.slice(stem.length));
}

function movesFor(video: string, target: string, names: readonly string[]): Move[] {
  const stem = stemOf(video);
  const related = names.filter((name) => startsLike(name, stem) && name !== basename(video));
  // `Show.Part2.en.srt` belongs to `Show.Part2.mkv` if that exists, not to `Show.mkv`.
  const otherVideos = related.filter(isVideoName).map(stemOf).filter((other) =>
    other.toLowerCase() !== stem.toLowerCase()
  );
  return related.filter((name) => isCompanion(name, stem) && !otherVideos.some((other) => startsLike(name, other)))
    // An audio file has no other audio files as companions.
    .filter((name) => isVideoName(basename(video)) || !isMediaName(name))
    .map((name) => ({
      from: join(dirname(video), name),
      to: join(dirname(target), stemOf(target) + name.slice(stem.length)),
    }));
}
