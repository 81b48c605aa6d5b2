import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import type { Needs } from "../../identify/identify.ts";
import { findShow, type Shows } from "../../model/rules/edits.ts";
import type { Request } from "../../pipeline/request.ts";
import type { Invocation } from "../program/invocation.ts";
import { readShows } from "../rules/database.ts";
import { templateOf } from "./naming.ts";
import { integer, nonEmpty } from "./values.ts";

export interface EpisodeFlags {
  readonly show?: string;
  readonly season?: number;
  readonly episode?: number;
  readonly pattern?: number | false;
  readonly tmdb?: boolean;
}

export function addEpisodeOptions(command: CommandUnknownOpts): void {
  command.optionsGroup("Episodes:")
    .option("--show <SHOW>", "an ID, stored or on TMDB, or a stored show's name; only its patterns are tried", nonEmpty)
    .option("--season <N>", "the target season, in place of what the name and the shifts give", integer(0))
    .option("--episode <N>", "the target episode, likewise", integer(0))
    .option("--pattern <ID>", "apply this pattern to every file, whatever its name", integer(0))
    .option("--no-pattern", "try no patterns")
    .option("--no-tmdb", "do not ask TMDB; a title that is in a library name stays");
}

export async function identifyOptionsOf(
  flags: EpisodeFlags,
  invocation: Invocation,
  needs: Needs = { titles: false, originalLanguage: false },
  nameOnly = false,
): Promise<Request["identify"]> {
  const [shows, { show, pattern }] = [nameOnly ? [] : await readShows(invocation), flags];
  return {
    nameOnly,
    shows,
    showId: show === undefined ? null : showIdOf(shows, show.trim()),
    patternId: pattern === false ? undefined : pattern,
    season: flags.season ?? null,
    episode: flags.episode ?? null,
    usesPatterns: pattern !== false,
    needs,
    usesTmdb: flags.tmdb !== false,
    digits: invocation.config.digits,
    template: await templateOf(invocation.config),
  };
}

/** A number need not be stored, but may also be a name, as `1883` is. */
function showIdOf(shows: Shows, text: string): number {
  return /^\d{1,15}$/.test(text) && !shows.some(({ name }) => name === text) ? Number(text) : findShow(shows, text).id;
}
