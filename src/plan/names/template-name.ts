/** Parses names made by `outputFilenameTemplate`. A template cannot be reversed, so it is rendered with guesses. */
import { parseEpisodeName, withoutExtension } from "../../model/episode/name.ts";
import type { EpisodeNumbers } from "../../model/episode/numbers.ts";
import type { Show } from "../../model/rules/rules.ts";
import type { NameTemplate } from "../../model/settings.ts";
import { type LibraryName, VARIANT_SUFFIX } from "./library-name.ts";
import { indicator, templatePath, templateVariables } from "./names.ts";

/**
 * Placeholders that survive a template's filters. TITLE and LABEL match any text. SOURCE never matches, because a name
 * that contains the source's name is still read by its pattern.
 */
const [TITLE, LABEL, SOURCE] = ["\ue000", "\ue001", "\ue002"];
/** A number that cannot be a season, episode, year or ID. */
const OTHER = -987_654;
const MAX_FOLDERS = 3;
const MAX_NUMBERS = 8;

/** The reader returns a result for each show whose name or ID is in the path. `parts` ends with the file name. */
export function templateNameReader(
  shows: readonly Show[],
  template: NameTemplate,
): (parts: readonly string[]) => LibraryName[] {
  const keyed = shows.map((show) => ({ show, key: lettersOf(show.name) }));
  return (parts) => {
    const tail = parts.slice(-1 - MAX_FOLDERS);
    const path = withoutExtension(tail.join("/")).replace(VARIANT_SUFFIX, "");
    const letters = lettersOf(path);
    return keyed.flatMap(({ show, key }) => {
      if (!letters.includes(key) && !path.includes(String(show.id))) return [];
      const [first, ...others] = guesses(tail).flatMap((numbers) => read(path, show, numbers, template) ?? []);
      // `1080` may be episode 80 of season 10, or the 1,080th.
      return first && others.every(({ numbers }) => indicator(numbers) === indicator(first.numbers)) ? [first] : [];
    });
  };
}

function lettersOf(text: string): string {
  return text.normalize("NFC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** In order: the parsed name, each number split into season and episode, and each pair of numbers. */
function guesses(parts: readonly string[]): EpisodeNumbers[] {
  const runs = (parts.slice(-2).join("/").match(/(?<!\d)\d{1,6}(?!\d)/g) ?? []).slice(0, MAX_NUMBERS);
  const numbers = (season: string, episode: string): EpisodeNumbers => ({
    season: Number(season),
    episodes: [Number(episode)],
  });
  return [
    parseEpisodeName(parts.join("/")) ?? [],
    runs.flatMap((run) => Array.from(run.slice(1), (_, at) => numbers(run.slice(0, at + 1), run.slice(at + 1)))),
    runs.flatMap((episode, at) => runs.slice(0, at).map((season) => numbers(season, episode))),
  ].flat();
}

function read(path: string, show: Show, numbers: EpisodeNumbers, template: NameTemplate): LibraryName | null {
  for (const [title, label] of [[TITLE, null], ["", null], [TITLE, LABEL], ["", LABEL]] as const) {
    const variables = templateVariables(show, numbers, title, label, SOURCE);
    const render = (changes: object): string => templatePath(template({ ...variables, ...changes })).join("/");
    const name = render({});
    const pieces = name.split(/([\ue000\ue001])/);
    const expression = pieces.map((piece) =>
      piece === TITLE ? "([^/]+)" : piece === LABEL ? "[^/]+" : RegExp.escape(piece)
    );
    const match = new RegExp(`(?:^|/)${expression.join("")}$`).exec(path);
    if (match === null) continue;
    const states = (...keys: string[]): boolean =>
      keys.some((key) => (variables[key] ?? "") !== "" && render({ [key]: OTHER }) !== name);
    const hasNumbers = states("indicator") ||
      (states("index") && show.digits.indexSeason * show.digits.indexEpisode > 0) ||
      (states("season") && states("episode"));
    if (!states("show", "showId") || !hasNumbers) return null;
    return { show, numbers, title: match[1] ?? null, isCertain: states("year", "showId", "index") };
  }
  return null;
}
