import { isExtra } from "../../model/episode/name.ts";
import { looksLikeExtra } from "./jellyfin.ts";

/** Only after the year, because a title may have any of these words. */
const MOVIE_EXTRA =
  /-x\d\d-|(?:19|20)\d\d(?!.*(?:19|20)\d\d(?!p))(?:[^a-z\d].*)?[^a-z\d](?:sample|trailer|teaser|featurette|making.of|behind.the.scenes|deleted.scenes?|interview)(?![a-z])/i;

/** A sample, trailer or bonus of a movie, by its name without the extension. */
export function isExtraName(stem: string): boolean {
  return looksLikeExtra(stem) || MOVIE_EXTRA.test(stem) || isExtra(`${stem}.mkv`, ".");
}
