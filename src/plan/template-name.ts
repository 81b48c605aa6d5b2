/** Reads back the names that `outputFilenameTemplate` gives. A template cannot be run backwards, so guesses are run forwards. */
import { parseEpisodeName, withoutExtension } from "../model/episode/name.ts";
import type { EpisodeNumbers } from "../model/episode/numbers.ts";
import type { Show } from "../model/rules/rules.ts";
import type { NameTemplate } from "../model/settings.ts";
import { type LibraryName, VARIANT_SUFFIX } from "./library-name.ts";
import { index, templatePath, templateVariables } from "./names.ts";

/** They stand for any text, and pass through a template's filters. */
const [TITLE, LABEL, SOURCE] = ["\ue000", "\ue001", "\ue002"];
const MAX_FOLDERS = 3;
const MAX_NUMBERS = 8;

/** Gives a reading for each show whose name or ID is in the path. `parts` end with the file's name. */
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
      return guesses(tail, show).values().map((numbers) => read(path, show, numbers, template)).find(Boolean) ?? [];
    });
  };
}

function lettersOf(text: string): string {
  return text.normalize("NFC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** What the name seems to say, then each number as an index, then each with one before it as its season. */
function guesses(parts: readonly string[], { digits }: Show): EpisodeNumbers[] {
  const runs = (parts.slice(-2).join("/").match(/\d+/g) ?? []).slice(0, MAX_NUMBERS);
  const numbers = (season: string, episode: string): EpisodeNumbers => ({
    season: Number(season),
    episodes: [Number(episode)],
  });
  const width = digits.indexEpisode;
  return [
    parseEpisodeName(parts.join("/")) ?? [],
    runs.filter((run) => width > 0 && run.length > width).map((run) =>
      numbers(run.slice(0, -width), run.slice(-width))
    ),
    runs.flatMap((episode, at) => runs.slice(0, at).map((season) => numbers(season, episode))),
  ].flat();
}

function read(path: string, show: Show, numbers: EpisodeNumbers, template: NameTemplate): LibraryName | null {
  const render = (of: Show, which: EpisodeNumbers, title: string, label: string | null): string =>
    templatePath(template(templateVariables(of, which, title, label, SOURCE))).join("/");
  for (const [title, label] of [[TITLE, null], ["", null], [TITLE, LABEL], ["", LABEL]] as const) {
    const name = render(show, numbers, title, label);
    // Such a name holds the release's, which its pattern goes on reading.
    if (name.includes(SOURCE)) return null;
    const pieces = name.split(/([\ue000\ue001])/);
    const expression = pieces.map((piece) =>
      piece === TITLE ? "([^/]+)" : piece === LABEL ? "[^/]+" : RegExp.escape(piece)
    );
    const match = new RegExp(`(?:^|/)${expression.join("")}$`).exec(path);
    if (match === null) continue;
    const { season, episodes } = numbers;
    const others = [{ ...numbers, episodes: episodes.map((episode) => episode + 1) }, {
      ...numbers,
      season: (season ?? 0) + 1,
    }];
    const unnamed = { ...show, id: show.id + 1, name: `${show.name}x` };
    const isTelling = render(unnamed, numbers, title, label) !== name &&
      (episodes.length === 0 || others.every((other) => render(show, other, title, label) !== name));
    if (!isTelling) return null;
    const marks = ["/", show.year, show.id, index(numbers, show.digits)].filter(Boolean);
    return { show, numbers, title: match[1] ?? null, isCertain: marks.some((mark) => name.includes(String(mark))) };
  }
  return null;
}
