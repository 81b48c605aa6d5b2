/** Numbers near an episode that were not understood. A rename would hide them, so such a name gives no episode. */

import type { EpisodeRule } from "./name-rules.ts";
import type { EpisodeNumbers } from "./numbers.ts";

/** The masked name around the episodes, and the kind of rule that found them. */
interface Surroundings extends Pick<EpisodeRule, "kind"> {
  readonly before: string;
  /** The first number as it is written, which may include its season. */
  readonly first: number;
  readonly rest: string;
}

const FURTHER_MARKER =
  /(?<![\p{L}\d])(?:s(?<season>\d{1,4})[ .]?e|(?<crossSeason>\d{1,2}|(?:19|20)\d\d)x|(?<!§.?)ep?[ .]?)(?<episode>\d{1,3})(?![\p{L}\d]|\.\d\b)/giu;
/** Specials are counted apart from the episodes, and a release's order is seldom TMDB's. */
export const SPECIAL_WORD = /(?<!\p{L})(?:ova|oad|specials?|sp)[ .#-]+(?:ep?(?:isode)?[ .]?)?(?=\d|$)/iu;
const ENDS_WITH_SPECIAL_WORD = new RegExp(`${SPECIAL_WORD.source}$`, "iu");
/** A higher number is unlikely to be a season. */
const MAX_SEASON = 30;
const MAX_EPISODES_IN_FILE = 4;

export function hasRival(around: Surroundings, numbers: EpisodeNumbers): boolean {
  const { before, first, rest, kind } = around;
  if (hasFurtherMarker(around, numbers)) return true;
  if (kind === "explicit") return false;
  if (numbers.season !== 0 && ENDS_WITH_SPECIAL_WORD.test(before)) return true;
  // `0102.0103`
  const previous = /(?<!\d)\d{3,4}(?=[ .]$)/.exec(before);
  if (previous && Number(previous[0]) + 1 === first) return true;
  if (kind === "worded") return false;
  // `222.123`: either may be the season and episode.
  if (first >= 100 && numbers.season !== null && /^\.(?!480|576|720)\d{3}(?:\.|$)/.test(rest)) return true;
  // `01 - 119`, and the 1 of `SG-1 Season 4 16`
  if (/(?:\(\d+|\b01) - $/.test(before) || /^[ .]+§+[ .]\d\d\b/.test(rest)) return true;
  return numbers.season === null && mayHoldSeason(around, numbers.episodes);
}

/** `02.09`, `03-20` and `04 (29)` may be a season and an episode, or one episode in two numberings. */
function mayHoldSeason({ before, first, rest }: Surroundings, episodes: readonly number[]): boolean {
  if (/(?<![\p{L}\d])(?:0[1-9][ .-]|1\d-|(?<=^|-)1\d[ .])$/u.test(before)) return true;
  const isWideRange = first > 1 && episodes.length > MAX_EPISODES_IN_FILE && !/[[(]/.test(before + rest);
  return first < MAX_SEASON && (isWideRange || /^(?:[ .]\d\d\b| ?\(\d\d\))/.test(rest));
}

function hasFurtherMarker({ rest, kind }: Surroundings, { season, episodes }: EpisodeNumbers): boolean {
  return rest.search(FURTHER_MARKER) >= 0 && [...rest.matchAll(FURTHER_MARKER)].some(({ groups = {} }) => {
    const written = groups.season ?? groups.crossSeason;
    const [stated, episode] = [written === undefined ? season : Number(written), Number(groups.episode)];
    // Another season's marker, or an episode far away, is the same episode in another numbering.
    const distance = episode - episodes.at(-1)!;
    return stated === season && !episodes.includes(episode) &&
      (Math.abs(distance) <= 3 || (kind === "explicit" && written !== undefined));
  });
}
