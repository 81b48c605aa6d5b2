/** Numbers near an episode that were not understood. A rename would hide them, so such a name gives no episode. */

import { hidesEpisode, type Surroundings } from "./hidden-episode.ts";
import type { EpisodeNumbers } from "./numbers.ts";

/** Specials are counted apart from the episodes, and a release's order is seldom TMDB's. */
export const SPECIAL_WORD = /(?<!\p{L})(?:ova|oad|specials?|sp)(?:[ .#-]+|\]\[)(?:ep?(?:isode)?[ .]?)?(?=\d|$)/iu;
const ENDS_WITH_SPECIAL_WORD = new RegExp(`${SPECIAL_WORD.source}$`, "iu");
/** In `Harbor 101-02 Case 033`, the episodes come before the title. */
const EARLIER_DOUBLE = /\b(?!19|20)\d{3,5}(?:[ .-]|\] ?\[)\d{2,5}\b.*\p{L}[ .]$/u;
/** A higher number is unlikely to be a season. */
const MAX_SEASON = 30;
const MAX_EPISODES_IN_FILE = 4;

export function hasRival(around: Surroundings, numbers: EpisodeNumbers): boolean {
  const { before, first, rest, kind } = around;
  if (hidesEpisode(around, numbers)) return true;
  if (kind === "explicit") return false;
  if (numbers.season !== 0 && ENDS_WITH_SPECIAL_WORD.test(before)) return true;
  if (kind === "worded") return false;
  // `222.123`: either may be the season and episode.
  if (first >= 100 && numbers.season !== null && /^\.(?!480|576|720)\d{3}(?:\.|$)/.test(rest)) return true;
  if (EARLIER_DOUBLE.test(before)) return true;
  // `01 - 119`, and the 1 of `SG-1 Season 4 16`
  if (/(?:\(\d+|\b01) - $/.test(before) || /^[ .]+§+[ .]\d\d\b/.test(rest)) return true;
  return numbers.season === null && mayHoldSeason(around, numbers.episodes);
}

/** `02.09`, `3-01`, `04 (29)` and `05 - 131` may be a season and an episode, or one episode in two numberings. */
function mayHoldSeason({ before, first, rest }: Surroundings, episodes: readonly number[]): boolean {
  if (/(?<![\p{L}\d])(?:0[1-9][ .-]|1\d-|(?<!-)[1-9]-|(?!19|20|\d+00-)\d{3,5}-|(?<=^|-)1\d[ .])$/u.test(before)) {
    return true;
  }
  if (first >= 100 && /\b0[1-9] - $/.test(before)) return true;
  const isWideRange = first > 1 && episodes.length > MAX_EPISODES_IN_FILE && !/[[(]/.test(before + rest);
  return first < MAX_SEASON && (isWideRange || /^(?:[ .]\d\d\b| ?\(\d\d\))/.test(rest));
}
