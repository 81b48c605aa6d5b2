/** The files that are named after a video and belong to it: subtitles, sound, descriptions and thumbnails. */
import { basename, dirname, join, resolve } from "node:path";
import { type Move, type Plan, plannedSidecars } from "../model/plan.ts";
import { stemOf } from "../model/sidecar.ts";
import { isMediaName, isVideoName } from "../platform/files/walk.ts";

const EXTENSIONS =
  "srt|ass|ssa|vtt|sup|sub|idx|smi|mks|mka|m4a|aac|e?ac3|dts|flac|mp3|opus|nfo|jpe?g|png|webp|tbn|bif|edl";
const ENDING = new RegExp(`^(\\..*|-(thumb|poster|fanart|landscape))?\\.(${EXTENSIONS})$`, "is");

export interface Companions {
  /** Whether this is a video's external sound, and no episode of its own. */
  readonly isExternalAudio: (path: string) => boolean;
  /** The plan, with those of its source following to its target. */
  readonly following: (plan: Plan) => Plan;
}

/** For one batch: `a.avi` and `a.mkv` share `a.srt`, which goes with the first. */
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
  // `Show.Part2.en.srt` belongs to `Show.Part2.mkv`, where there is one, and not to `Show.mkv`.
  const rivals = related.filter(isVideoName).map(stemOf).filter((other) => other !== stem);
  return related.filter((name) => isCompanion(name, stem) && !rivals.some((other) => name.startsWith(other)))
    // Of several sound files alone, none is the others' video.
    .filter((name) => isVideoName(basename(video)) || !isMediaName(name))
    .map((name) => ({
      from: join(dirname(video), name),
      to: join(dirname(target), stemOf(target) + name.slice(stem.length)),
    }));
}
