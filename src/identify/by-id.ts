/** Identifies a file by the provider IDs in its name, its folders and its NFO files. */
import type { ParsedName } from "../model/episode/title.ts";
import { FfxError } from "../model/error.ts";
import { type Answer, isSameTitle, type TitleKind, withYear } from "../model/rules/answer.ts";
import type { Show } from "../model/rules/rules.ts";
import type { Candidate, Catalog } from "../services/tmdb/catalog.ts";
import type { Clues, IdClue } from "./clues.ts";

/** A show or a movie. `isUnconfirmed` means that its name is only from the file, because TMDB is not in use. */
export interface Work extends Omit<Answer, "title">, Partial<Pick<Candidate, "originalName" | "originalLanguage">> {
  readonly isUnconfirmed?: true;
}

export interface Sources {
  readonly shows: readonly Show[];
  readonly catalog: Catalog | null;
}

export function hasTitle({ name, originalName = "" }: Work, title: string | null): boolean {
  return isSameTitle(title, name) || isSameTitle(title, originalName);
}

export function storedWork({ id, name, year }: Show): Work {
  return { kind: "show", id, name, year };
}

/** A stored show needs no request. Without TMDB, the name is the one that the file has. */
export async function workWithId(
  kind: TitleKind,
  id: number,
  { title, year }: Pick<ParsedName, "title" | "year">,
  { shows, catalog }: Sources,
): Promise<Work | null> {
  const stored = kind === "show" && shows.find((show) => show.id === id);
  if (stored) return storedWork(stored);
  if (catalog) return await catalog.byId(kind, id);
  return title === null ? null : { kind, id, name: title, year, isUnconfirmed: true };
}

/** `unknown` names an ID that could not be looked up. */
export async function findById(
  { ids, parsed }: Clues,
  kind: TitleKind,
  sources: Sources,
): Promise<{ work?: Work; unknown?: string }> {
  let unknown: string | undefined;
  for (const clue of ids) {
    const { tmdb, imdb, tvdb } = clue.ids;
    const work = (tmdb && await byTmdbId(Number(tmdb), clue, clue.kind ?? kind, parsed, sources)) ||
      (imdb && await sources.catalog?.byOtherId("imdb", imdb)) ||
      (tvdb && kind === "show" && await sources.catalog?.byOtherId("tvdb", tvdb));
    if (work && (!clue.mayBeForOthers || hasTitle(work, parsed.title))) return { work };
    if (work || clue.mayBeForOthers) continue;
    unknown ??= tmdb
      ? `TMDB ID ${tmdb}`
      : imdb
      ? `IMDb ID ${imdb}`
      : tvdb && kind === "show"
      ? `TVDB ID ${tvdb}`
      : undefined;
  }
  return { unknown };
}

/** Shows and movies are numbered separately, and `[tmdbid-77]` does not say which is meant. The title beside it does. */
async function byTmdbId(
  id: number,
  { beside, wholeTitle, kind: stated }: IdClue,
  kind: TitleKind,
  parsed: ParsedName,
  sources: Sources,
): Promise<Work | null> {
  const work = await workWithId(kind, id, beside.title === null ? parsed : beside, sources);
  const fits = (each: Work | null): each is Work =>
    each !== null && !each.isUnconfirmed &&
    [beside.title, beside.longTitle, wholeTitle].some((title) => hasTitle(each, title));
  if (stated !== null || fits(work)) return work;
  const other = await workWithId(kind === "show" ? "movie" : "show", id, beside, sources);
  if (!fits(other)) return work;
  if (other.kind === "movie") return other;
  throw new FfxError(`the file belongs to the show ${withYear(other)}, but its name has no episode number`, {
    hint: `use --show ${id} with --season and --episode, or --movie ID`,
  });
}
