/** Turns what the finder says about a file into its show or its movie. */
import { basename, dirname, resolve, sep } from "node:path";
import { largestTakenFrom } from "../journal/emptied-folders.ts";
import { type Episode, UNKNOWN_EPISODE } from "../model/episode/episode.ts";
import { hasSpecialsNumber, numberAfterSpecialWord } from "../model/episode/specials.ts";
import type { EpisodeNumbers } from "../model/episode/numbers.ts";
import { parseMediaName } from "../model/episode/title.ts";
import { FfxError } from "../model/error.ts";
import { newShow } from "../model/rules/edits.ts";
import type { Show } from "../model/rules/rules.ts";
import type { Digits } from "../model/settings.ts";
import { orNull } from "../platform/files/identity.ts";
import { isUnfinished } from "../platform/files/unfinished.ts";
import type { Tmdb } from "../services/tmdb/client.ts";
import type { Journal } from "../store/journal.ts";
import { hasTitle } from "./by-id.ts";
import { clueReader } from "./clues.ts";
import { createFinder, type Finding } from "./finder.ts";
import type { Match } from "./match.ts";

const DISC_FILE = /[/\\](?:(?:VIDEO_TS|BDMV)[/\\]|(?:VTS_\d\d_\d|VIDEO_TS)\.VOB$)/i;

interface FindRequest {
  readonly finding: Finding;
  readonly shows: readonly Show[];
  readonly episode: number | null;
  readonly season: number | null;
  readonly digits: Digits;
  readonly paths?: readonly string[];
  readonly journal?: Journal | null;
  readonly listFolder: (folder: string) => string[];
}

/** Returns the show, or all that is known about a movie or an extra. `numbers` are those in force for the match. */
export type ShowOrMovieFinder = (
  path: string,
  match: Match,
  numbers: EpisodeNumbers | null,
) => Promise<{ show: Show } | { episode: Episode }>;

export function showOrMovieFinder(
  request: FindRequest,
  chosen: Show | null,
  tmdb: Tmdb | null,
  notice: (text: string) => void,
): ShowOrMovieFinder {
  const { finding, shows, digits, listFolder, paths = [], journal = null } = request;
  const find = createFinder(finding, shows, tmdb, notice);
  const cluesOf = clueReader(listFolder, largestTakenFrom(journal));
  const roots = paths.map((path) => resolve(path) + sep);
  const known = new Map([...shows, ...chosen ? [chosen] : []].map((show) => [show.id, show]));
  const skip = (path: string, reason: string): { episode: Episode } => {
    notice(`${path}: skipped, because ${reason}`);
    return { episode: { ...UNKNOWN_EPISODE, isExtra: true } };
  };
  return async (path, match, inForce) => {
    const fullPath = resolve(path);
    if (DISC_FILE.test(fullPath)) {
      return skip(dirname(path), "the files of a DVD or Blu-ray only work together");
    }
    // A file that is given by itself is wanted, whatever its name says.
    const root = roots.findLast((each) => fullPath.startsWith(each));
    if (root && isUnfinished(path, root, (name) => orNull(() => listFolder(dirname(path)))?.includes(name) ?? false)) {
      return skip(path, "it is marked as an unfinished download");
    }
    const clues = cluesOf(fullPath);
    if (clues.isExtra && request.episode === null) {
      return skip(path, "it looks like a sample or an extra");
    }
    // `Star Wars Episode 4 (1977)` has a number that is no episode, unless a rule or an option says so.
    const matched = inForce && match.show;
    const numbers = clues.parsed.kind === "episode" || matched || request.episode !== null ? inForce : null;
    const isPlaced = match.pattern?.regex || request.episode !== null || request.season !== null;
    const mayBeMovie = clues.parsed.kind === "movie" &&
      (clues.parsed.year !== null || clues.ids.length > 0 || finding.movieId !== null);
    const isSpecial = numbers
      ? numbers.season !== 0 && hasSpecialsNumber(fullPath)
      : !mayBeMovie && numberAfterSpecialWord(basename(path)) !== null;
    if (isSpecial && !isPlaced) {
      throw new FfxError("the number in the name is that of an OVA or a special", {
        path,
        hint: "look up its number on TMDB, and use --season 0 --episode N",
      });
    }
    const work = await find({ path, clues, numbers, chosen, matched }).catch((cause) => {
      throw cause instanceof FfxError ? new FfxError(cause.reason, { path, hint: cause.hint, cause }) : cause;
    });
    const { id, name, year, originalLanguage = null } = work;
    if (work.kind === "show") {
      return { show: known.getOrInsertComputed(id, () => ({ ...newShow(id, name, digits), year })) };
    }
    if (
      typeof numbers?.season === "number" && clues.parsed.year === null && finding.movieId === null &&
      !hasTitle(work, clues.parsed.title)
    ) {
      throw new FfxError(`the name is an episode's, but its ID is that of the movie ${name}`, {
        path,
        hint: `use --show ID, or --movie ${id}`,
      });
    }
    const isGuest = clues.ownName !== null && hasTitle(work, clues.ownName.title) &&
      !hasTitle(work, clues.parsed.title);
    const movie = { id, name, year, edition: clues.parsed.edition, hasOwnFolder: clues.hasOwnFolder && !isGuest };
    return { episode: { ...UNKNOWN_EPISODE, movie, originalLanguage } };
  };
}

/** For a movie that already has its library name, so that `original` works without `--identify`. */
export async function movieLanguage(path: string, openTmdb: () => Promise<Tmdb | null>): Promise<string | null> {
  const { kind, title, year, ids: { tmdb: id } } = parseMediaName(resolve(path));
  const movie = kind === "movie" && id ? await (await openTmdb())?.catalog.byId("movie", Number(id)) : null;
  // The ID may be that of the show in whose folder the file lies.
  return movie && hasTitle(movie, title) && (year === null || year === movie.year) ? movie.originalLanguage : null;
}
