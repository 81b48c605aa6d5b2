import { basename, dirname, resolve } from "node:path";
import { cached } from "../model/cached.ts";
import { type Episode, type Numbering, UNKNOWN_EPISODE } from "../model/episode/episode.ts";
import { isExtra, parseEpisodeName } from "../model/episode/name.ts";
import { unshifted } from "../model/episode/shift.ts";
import { numberAfterSpecialWord } from "../model/episode/specials.ts";
import { FfxError } from "../model/error.ts";
import type { FileIdentity } from "../model/identity.ts";
import { onceEach } from "../model/once-each.ts";
import { describeShow, findPattern, newShow } from "../model/rules/edits.ts";
import type { PatternId, Show } from "../model/rules/rules.ts";
import type { Digits, NameTemplate } from "../model/settings.ts";
import { isVideoName } from "../platform/files/walk.ts";
import type { Tmdb } from "../services/tmdb/client.ts";
import type { Journal } from "../store/journal.ts";
import type { Finding } from "./finder.ts";
import { createMatcher, type Match } from "./match.ts";
import { placeEpisodes } from "./placement.ts";

/**
 * `identity` is needed to recognise a file that ffx has renamed. `remembered` stands in for it before the rename. A name that
 * `isPlanned` is not searched for.
 */
export type Identifier = (
  path: string,
  file?: { identity?: FileIdentity; remembered?: PatternId; needsOriginalLanguage?: boolean; isPlanned?: true },
) => Promise<Episode>;

export interface IdentifyRequest {
  /** Uses only the numbers in the name, and no stored rules. The season defaults to 1. */
  readonly nameOnly?: boolean;
  readonly shows: readonly Show[];
  readonly showId: number | null;
  /** Every file gets this pattern, whatever its name. */
  readonly patternId?: number;
  /** Target numbers. Each overrides the number from the name and the shifts. */
  readonly season: number | null;
  readonly episode: number | null;
  readonly usesPatterns: boolean;
  /** Asks TMDB for episode titles, and for the seasons of absolute numbers and dates. */
  readonly needsTitles: boolean;
  /** The pattern under which ffx has renamed or converted a file. */
  readonly rememberedPattern?: (path: string, identity: FileIdentity) => PatternId | null;
  /** Null if TMDB must not be used. Called at most once, and only if needed; returns null without an API key. */
  readonly openTmdb: (() => Promise<Tmdb | null>) | null;
  /** For a show that is not stored. */
  readonly digits: Digits;
  readonly template: NameTemplate | null;
  /** Set by `--identify` and `--movie`. */
  readonly finding?: Finding;
  /** What the command line gave. */
  readonly paths?: readonly string[];
  readonly journal?: Journal | null;
  readonly listFolder: (folder: string) => string[];
  readonly notice: (text: string) => void;
}

export async function createIdentifier(request: IdentifyRequest): Promise<Identifier> {
  if (request.nameOnly) return (path) => Promise.resolve(ownNumbers(path, request));
  const { needsTitles, openTmdb, patternId } = request;
  const imposed = patternId === undefined ? null : findPattern(request.shows, patternId);
  const showId = request.showId ?? imposed?.show.id ?? null;
  if (imposed && imposed.show.id !== showId) {
    throw new FfxError(`pattern ${patternId} belongs to ${describeShow(imposed.show)}`, { hint: "remove --show" });
  }
  let opened: Promise<Tmdb | null> | undefined;
  const open = async (): Promise<Tmdb | null> => openTmdb && await (opened ??= openTmdb());
  const notice = onceEach(request.notice);
  const shows = request.shows.map((show) => withRulesInForce(show, request));
  const chosen = showId === null
    ? null
    : shows.find(({ id }) => id === showId) ?? await unstoredShow(showId, await open(), request.digits);
  const match = createMatcher(chosen ? [chosen] : shows, chosen, request.template);
  const { finding } = request;
  const find = finding &&
    (await import("./found.ts")).showOrMovieFinder({ ...request, shows, finding }, chosen, await open(), notice);
  const [here, matchers] = [resolve(), new Map<Show, typeof match>()];
  const folderName = cached((folder: string): string => basename(resolve(here, folder)));
  const matchAs = (show: Show): typeof match =>
    matchers.getOrInsertComputed(show, () => createMatcher([show], show, request.template));

  const ownerOf = imposed && request.showId === null ? createMatcher(request.shows, null, request.template) : null;
  return async (path, { identity, remembered: expected, needsOriginalLanguage = false, isPlanned } = {}) => {
    const needs = { titles: needsTitles, originalLanguage: needsOriginalLanguage };
    const owner = ownerOf?.(path).show;
    if (owner && owner.id !== showId) {
      throw new FfxError(`the file belongs to ${describeShow(owner)}, but pattern ${patternId} does not`, {
        path,
        hint: "add --show to apply the pattern anyway",
      });
    }
    const remembered = expected ?? (identity && request.rememberedPattern?.(path, identity));
    const byRules = withRemembered(match(path, remembered?.show), remembered, chosen ? [chosen] : shows);
    const found = find && !isPlanned && isVideoName(basename(path))
      ? await find(path, byRules, withGivenNumbers(byRules.numbering, path, request).target)
      : null;
    if (found && "episode" in found) return found.episode;
    const { libraryTitle, ...matched } = found && found.show !== byRules.show ? matchAs(found.show)(path) : byRules;
    if (request.episode === null && isExtra(basename(path), folderName(dirname(path)))) {
      if (matched.show === null) return UNKNOWN_EPISODE;
      notice(`${path}: skipped, because it looks like a sample or an extra; --episode treats it as an episode`);
      return { ...UNKNOWN_EPISODE, isExtra: true };
    }
    const numbering = withGivenNumbers(matched.numbering, path, request);
    const local = {
      ...matched,
      pattern: imposed?.pattern ?? matched.pattern,
      numbering,
      titles: libraryTitle ? [libraryTitle] : [],
      originalLanguage: null,
    };
    const { show } = local;
    if (!needs.originalLanguage && (show === null || !needs.titles)) return local;
    try {
      if (show === null) {
        return { ...local, originalLanguage: await (await import("./found.ts")).movieLanguage(path, open) };
      }
      const tmdb = await open();
      if (tmdb === null) {
        if (openTmdb && needs.titles) notice("TMDB_API_KEY is not set, so no episode titles are added to names");
        return local;
      }
      return await withTmdb(basename(path), { ...local, show }, tmdb, needs, request.season, notice);
    } catch (cause) {
      if (!(cause instanceof FfxError)) throw cause;
      throw new FfxError(cause.reason, { path, hint: `${cause.hint}, or use --no-tmdb to skip TMDB`, cause });
    }
  };
}

/** The numbers in a name that ffx gave are already shifted. */
function withRemembered(matched: Match, remembered: PatternId | null | undefined, shows: readonly Show[]): Match {
  const show = remembered && shows.find(({ id }) => id === remembered.show);
  const pattern = show?.patterns.find(({ id }) => id === remembered?.pattern);
  if (!show || !pattern || (matched.show ?? show) !== show) return matched;
  const numbering = matched.pattern?.regex ? matched.numbering : unshifted(matched.numbering.source);
  return { ...matched, show, pattern, numbering, isRemembered: true };
}

function ownNumbers(path: string, request: IdentifyRequest): Episode {
  const { source, target: given } = withGivenNumbers(unshifted(parseEpisodeName(path)), path, request);
  const target = given?.episodes.length ? { season: given.season ?? 1, episodes: given.episodes } : null;
  return { ...UNKNOWN_EPISODE, numbering: { source, target, shiftedBy: null } };
}

/** If both numbers are given, all shifts are ignored, even one that would fail. */
function withRulesInForce(show: Show, { usesPatterns, patternId, season, episode }: IdentifyRequest): Show {
  const patterns = show.patterns.filter(({ id }) => usesPatterns && id === (patternId ?? id));
  if (season === null || episode === null) return { ...show, patterns };
  return { ...show, shifts: [], patterns: patterns.map((pattern) => ({ ...pattern, shifts: [] })) };
}

async function unstoredShow(id: number, tmdb: Tmdb | null, digits: Digits): Promise<Show> {
  const found = await tmdb?.show(id);
  if (!found) {
    throw new FfxError(`show ${id} is not stored, and TMDB ${tmdb ? "does not know it" : "is not in use"}`, {
      hint: `add it with ffx show add ${id} --name NAME`,
    });
  }
  return { ...newShow(id, found.name, digits), year: found.year };
}

function withGivenNumbers(numbering: Numbering, path: string, { season, episode }: IdentifyRequest): Numbering {
  const target = numbering.target ?? (season === null ? null : numberAfterSpecialWord(basename(path)));
  if (episode === null) return { ...numbering, target: target && { ...target, season: season ?? target.season } };
  return { ...numbering, target: { season: season ?? target?.season ?? null, episodes: [episode] } };
}

async function withTmdb(
  fileName: string,
  episode: Episode & { readonly show: Show },
  tmdb: Tmdb,
  needs: { titles: boolean; originalLanguage: boolean },
  season: number | null,
  notice: (text: string) => void,
): Promise<Episode> {
  const { show, numbering } = episode;
  let target = needs.titles ? numbering.target : null;
  if (target && (target.season === null || target.episodes.length === 0)) {
    const placed = await placeEpisodes(fileName, target, show, tmdb);
    if (placed) target = { ...placed, season: season ?? placed.season };
    else if (target.date) {
      notice(
        `TMDB lists no episode of ${show.name} for ${target.date}, or several, so the name keeps the date; use --season and --episode`,
      );
    }
  }
  const found = target && target.season !== null ? await tmdb.titles(show, target.season, target.episodes) : [];
  const isComplete = found.length > 0 && !found.includes(null);
  const details = needs.originalLanguage || (target && !isComplete) ? await tmdb.show(show.id) : undefined;
  if (details === null) notice(`TMDB does not know show ${show.id} (${show.name}), so there are no episode titles`);
  return {
    ...episode,
    numbering: { ...numbering, target: target ?? numbering.target },
    titles: isComplete || episode.titles.length === 0 ? found.filter((title) => title !== null) : episode.titles,
    originalLanguage: details?.originalLanguage ?? null,
  };
}
