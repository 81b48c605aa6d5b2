import { resolve } from "node:path";
import { parseEpisodeName } from "../../model/episode/name.ts";
import { cached } from "../../model/cached.ts";
import type { EpisodeNumbers } from "../../model/episode/numbers.ts";
import { FfxError } from "../../model/error.ts";
import { foldPath } from "../../model/identity.ts";
import type { Dubbing } from "../../model/rules/resolved.ts";
import { stemOf } from "../../model/sidecar.ts";

const numbersOf = cached(parseEpisodeName);

function isSameEpisode(a: EpisodeNumbers, b: EpisodeNumbers | null): boolean {
  if (a.date && b?.date) return a.date === b.date;
  return b !== null && a.episodes.length > 0 && `${a.episodes}` === `${b.episodes}` &&
    (a.season ?? 1) === (b.season ?? 1);
}

/** The other release's file for this video: the one with the same episode numbers, or else with the same name. */
export function pairedRelease(video: string, { from, releases: all, isOnePair }: Dubbing): string {
  if (isOnePair) return all[0]!;
  const releases = all.filter((path) => resolve(path) !== resolve(video));
  const numbers = numbersOf(video);
  const named = releases.filter((path) => foldPath(stemOf(path)) === foldPath(stemOf(video)));
  const numbered = numbers ? releases.filter((path) => isSameEpisode(numbers, numbersOf(path))) : named;
  const [found, second] = numbered.length > 1 && numbered.some((path) => named.includes(path))
    ? numbered.filter((path) => named.includes(path))
    : numbered;
  if (found && !second) return found;
  const reason = found ? `both ${found} and ${second} are this episode` : `${from} has no file for this episode`;
  throw new FfxError(reason, { path: video, hint: "pass this video alone, and --from with one file" });
}
