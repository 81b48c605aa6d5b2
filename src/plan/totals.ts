/** Adds up what fixing a library would change, without holding on to its files. */
import type { Episode } from "../model/episode/episode.ts";
import type { Plan, Route } from "../model/plan.ts";
import type { Policy } from "../model/rules/policy.ts";
import type { Difference } from "./differences.ts";
import { outputSize } from "./sizes.ts";

export type ChangeKind =
  | "audio"
  | "subtitles"
  | "other-tracks"
  | "order"
  | "flags"
  | "language"
  | "title"
  | "tags"
  | "name"
  | "container"
  | "video"
  | "added-audio";

export class Totals {
  readonly counts = { conforming: 0, differing: 0, unmatched: 0, failed: 0 };
  /** How many files have each kind of change, and take each route. */
  readonly changes: Partial<Record<ChangeKind, number>> = {};
  readonly routes: Partial<Record<Route, number>> = {};
  /** Estimates: the size of the dropped tracks, and of the remuxed files. */
  freedBytes = 0;
  writtenBytes = 0;
  /** The files that `--shrink` would encode, and how many of those predictions come from samples. */
  readonly shrink = { files: 0, sampled: 0, savedBytes: 0, seconds: 0 };

  /** `hasOptions` is true if the command line gives something to compare every file with. */
  add(
    { episode, policies, plans: [plan] }: { episode: Episode; policies: readonly Policy[]; plans: readonly Plan[] },
    differences: readonly Difference[],
    hasOptions = false,
  ): void {
    const isCompared = hasOptions || episode.pattern !== null || policies.length > 0;
    this.counts[differences.length > 0 ? "differing" : isCompared ? "conforming" : "unmatched"]++;
    if (!plan || differences.length === 0) return;
    this.routes[plan.route] = (this.routes[plan.route] ?? 0) + 1;
    for (const kind of new Set(differences.map(kindOf))) this.changes[kind] = (this.changes[kind] ?? 0) + 1;
    this.addShrinking(plan);
    if (plan.route !== "remux" && plan.route !== "encode") return;
    const { source } = plan;
    const { basis, savedBytes = 0 } = plan.condition?.prediction ?? {};
    const expected = Math.round(outputSize(plan).expected) - (basis === "header" ? savedBytes : 0);
    const size = plan.route === "encode" ? expected : Math.min(source.identity.size, expected);
    this.writtenBytes += size;
    if (plan.condition || plan.tracks.length < source.media.tracks.length) {
      this.freedBytes += Math.max(0, source.identity.size - size);
    }
  }

  addShrinking({ condition }: Plan): void {
    if (!condition || condition.minSaving === null) return;
    const { basis, savedBytes, seconds } = condition.prediction;
    this.shrink.files++;
    this.shrink.sampled += Number(basis !== "header");
    this.shrink.savedBytes += Math.max(0, savedBytes);
    this.shrink.seconds += seconds;
  }
}

function kindOf({ field, actual }: Difference): ChangeKind {
  if (field === "track") return actual === "audio" ? "audio" : actual === "subtitle" ? "subtitles" : "other-tracks";
  if (field === "codec" || field === "added") return field === "codec" ? "video" : "added-audio";
  return field.startsWith("tags.") ? "tags" : field as ChangeKind;
}
