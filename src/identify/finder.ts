/** `--identify`: finds a file's show or movie by an ID, an earlier answer, a stored show, a search, or a question. */
import type { EpisodeNumbers } from "../model/episode/numbers.ts";
import type { ParsedName } from "../model/episode/title.ts";
import { FfxError } from "../model/error.ts";
import { type Answer, answerKey, answerTitle, isSameTitle, type TitleKind, withYear } from "../model/rules/answer.ts";
import type { Show } from "../model/rules/rules.ts";
import type { Candidate } from "../services/tmdb/catalog.ts";
import type { Tmdb } from "../services/tmdb/client.ts";
import { findById, hasTitle, storedWork, type Work, workWithId } from "./by-id.ts";
import { isNear, ofClosestYear, type Searched, searchTitle, withEpisode } from "./by-title.ts";
import type { Clues } from "./clues.ts";

export interface Question {
  readonly kind: TitleKind;
  readonly title: string;
  readonly path: string;
  readonly candidates: readonly Candidate[];
}

export interface Finding {
  /** Every file is this TMDB movie. */
  readonly movieId: number | null;
  readonly answers: readonly Answer[];
  /** Stores an answer, and its show. */
  readonly remember: (answer: Answer) => Promise<void>;
  /** Null if nobody can be asked. Returns null for none of the candidates. */
  readonly ask: ((question: Question) => Promise<Candidate | null>) | null;
}

export interface FileToFind {
  readonly path: string;
  readonly clues: Clues;
  /** From `--season` and `--episode`, or the name. */
  readonly numbers: EpisodeNumbers | null;
  /** From `--show`. */
  readonly chosen: Show | null;
  /** From a pattern, or a name that ffx gave. */
  readonly matched: Show | null;
}

const CANDIDATES_IN_MESSAGE = 5;

/** What one file stores has no effect on the others of its run, so that their order never changes a result. */
export function createFinder(
  { movieId, answers, remember, ask }: Finding,
  shows: readonly Show[],
  tmdb: Tmdb | null,
  notice: (text: string) => void,
): (file: FileToFind) => Promise<Work> {
  const sources = { shows, catalog: tmdb?.catalog ?? null };
  const answered = new Map(answers.map((answer) => [answerKey(answer), answer]));
  const [searches, questions] = [new Map<string, Promise<Searched>>(), new Map<string, Promise<Candidate | null>>()];
  const saved = new Map<string, Promise<void>>();
  const foundEarlier = new Set(answers.filter(({ kind }) => kind === "show").map(({ id }) => id));
  let lastQuestion: Promise<Candidate | null> = Promise.resolve(null);

  /** Without a title from the file, the answer is filed under the work's own name and year. */
  async function save(work: Work, title: string | null): Promise<Work> {
    const { kind, id, name, year } = work;
    const answer = { kind, title: title ?? answerTitle({ title: name, year, country: null }), id, name, year };
    // Writing the same answer again would make `watch --fix` check its folder again, for ever.
    if (answered.get(answerKey(answer))?.id === id) return work;
    await saved.getOrInsertComputed(`${answerKey(answer)} ${id}`, () => remember(answer));
    return work;
  }
  const isNewShow = ({ kind, id, isUnconfirmed }: Work): boolean =>
    kind === "show" && !isUnconfirmed && !shows.some((show) => show.id === id);

  /** A show that was found by its year, country or ID may have namesakes, so its bare name needs a search. */
  function storedShows({ title, longTitle, year, country }: ParsedName): Show[] {
    const named = shows.filter((show) =>
      isSameTitle(title, show.name) && country === null && (show.year === null || isNear(show.year, year))
    );
    const isEnough = named.length === 1 &&
      (!tmdb || !foundEarlier.has(named[0]!.id) || (year && named[0]!.year === year));
    const long = shows.filter(({ name }) => isSameTitle(longTitle, name));
    return [...long, ...isEnough || (named.length > 1 && year) ? ofClosestYear(named, year) : []];
  }

  const search = (kind: TitleKind, title: string, parsed: ParsedName, { catalog }: Tmdb): Promise<Searched> =>
    searches.getOrInsertComputed(answerKey({ kind, title }), () => searchTitle(kind, parsed, catalog));

  async function byAnswer(kind: TitleKind, title: string): Promise<Work | undefined> {
    const answer = answered.get(answerKey({ kind, title }));
    return answer && kind === "movie" ? await tmdb?.catalog.byId(kind, answer.id) ?? answer : answer;
  }

  async function bySearch(file: FileToFind, kind: TitleKind, title: string, unknownId?: string): Promise<Work> {
    const { path, numbers, clues: { parsed } } = file;
    if (tmdb === null) {
      throw new FfxError(`cannot search for the ${kind} "${title}", because TMDB is not in use`, {
        hint: `set TMDB_API_KEY, or ${kind === "show" ? "add the show with `ffx show add`" : "use --movie ID"}`,
      });
    }
    const { fitting, results } = await search(kind, title, parsed, tmdb);
    const left = kind === "show" && numbers ? await withEpisode(fitting, numbers, tmdb) : fitting;
    const doubt = unknownId
      ? `TMDB does not know the file's ${unknownId}`
      : doubtAbout(kind, title, parsed, fitting, left);
    if (doubt === null) return kind === "show" ? await save(left[0]!, fitting.length === 1 ? title : null) : left[0]!;

    const candidates = [...new Map([...left, ...fitting, ...results].map((each) => [each.id, each])).values()];
    const chosen = ask && candidates.length > 0 && await questions.getOrInsertComputed(
      answerKey({ kind, title }),
      () => lastQuestion = lastQuestion.then(() => ask({ kind, title, path, candidates })),
    );
    if (chosen) return await save(chosen, parsed.isGuess ? null : title);
    const listed = (left.length > 1 ? left : candidates).slice(0, CANDIDATES_IN_MESSAGE);
    const options = listed.map((each) => `--${kind} ${each.id} for ${describeCandidate(each)}`);
    throw new FfxError(doubt, { hint: `use ${options.join(", or ") || `--${kind} ID`}` });
  }

  /** `Night Ferry (2011)/Night Ferry Returns.mkv` may be another movie, which only TMDB can tell. */
  async function otherMovie(file: FileToFind): Promise<Work | null> {
    const { ownName, parsed } = file.clues;
    if (ownName === null || tmdb === null) return null;
    const [kind, title] = ["movie", answerTitle(ownName)] as const;
    const answer = await byAnswer(kind, title);
    if (answer) return answer;
    const { fitting } = await search(kind, title, ownName, tmdb);
    const isFolders = (each: Candidate): boolean =>
      hasTitle(each, parsed.title) || (each.year === parsed.year && !hasTitle(each, ownName.title));
    if (fitting.length === 0 || fitting.some(isFolders)) return null;
    return await bySearch({ ...file, clues: { ...file.clues, parsed: ownName } }, kind, title);
  }

  return async (file) => {
    const { clues, clues: { parsed }, numbers, chosen, matched } = file;
    // Nothing may be printed over an open question.
    await lastQuestion;
    const title = parsed.title === null ? null : answerTitle(parsed);
    if (chosen || movieId !== null) {
      const work = chosen ? storedWork(chosen) : await workWithId("movie", movieId!, parsed, sources);
      if (work === null) {
        throw new FfxError(tmdb ? `TMDB has no movie ${movieId}` : "the name has no title, and TMDB is not in use", {
          hint: tmdb ? "check --movie" : "set TMDB_API_KEY",
        });
      }
      // The option applies to every file of the run, so it is an answer only for a file that has this title.
      const isAnswer = !work.isUnconfirmed && hasTitle(work, parsed.title);
      return isAnswer || isNewShow(work) ? await save(work, isAnswer ? title : null) : work;
    }
    const kind = parsed.kind === "movie" && !numbers ? "movie" : "show";
    const other = kind === "movie" ? await otherMovie(file) : null;
    if (other) return other;
    const { work, unknown } = await findById(clues, kind, sources);
    if (work) return isNewShow(work) ? await save(work, null) : work;
    if (unknown && !tmdb) notice(`cannot look up ${unknown}, because TMDB is not in use`);
    if (matched) return storedWork(matched);
    if (title === null || (kind === "show" && !numbers)) {
      throw new FfxError(`the name has no ${title === null ? "title" : "episode number"}`, {
        hint: "use --show ID with --season and --episode, or --movie ID",
      });
    }
    if (parsed.isGuess) return await bySearch(file, kind, title, unknown);
    const answer = await byAnswer(kind, title);
    if (answer) return answer;
    const stored = kind === "show" ? storedShows(parsed) : [];
    return stored.length === 1 ? storedWork(stored[0]!) : await bySearch(file, kind, title, unknown);
  };
}

function doubtAbout(
  kind: TitleKind,
  title: string,
  { isRelease, isGuess }: ParsedName,
  fitting: readonly Candidate[],
  left: readonly Candidate[],
): string | null {
  if (fitting.length === 0) return `TMDB has no ${kind} that fits "${title}"`;
  if (left.length === 0) return `TMDB has no show "${title}" with this season and episode`;
  if (left.length > 1) return `${left.length} ${kind}s on TMDB fit "${title}"`;
  if (isGuess) return `"${title}" may be the title of the episode, and not of the show`;
  // `Birthday.mp4` is more likely a home video.
  return kind === "movie" && !isRelease ? `"${title}" has no year, so it may not be a movie` : null;
}

export function describeCandidate(candidate: Candidate): string {
  return `${withYear(candidate)}${candidate.countries.length > 0 ? ` [${candidate.countries.join(" ")}]` : ""}`;
}
