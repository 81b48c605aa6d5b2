import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { createIdentifier, type Needs } from "../../jobs/identify/identify.ts";
import type { Episode } from "../../model/episode/episode.ts";
import { notice } from "../../ui/terminal.ts";
import type { Invocation } from "../program/invocation.ts";
import { readShows } from "../rules/database.ts";
import { openTmdb } from "../running/tmdb.ts";
import { templateOf } from "./naming.ts";
import { integer } from "./values.ts";

export interface EpisodeFlags {
  readonly show?: number;
  readonly season?: number;
  readonly episode?: number;
  readonly pattern?: boolean;
  readonly tmdb?: boolean;
}

export function addEpisodeOptions(command: CommandUnknownOpts): void {
  command.optionsGroup("Episodes:")
    .option("--show <ID>", "the show, stored or on TMDB; only its patterns are tried", integer(0))
    .option("--season <N>", "the target season; no shift is applied", integer(0))
    .option("--episode <N>", "the target episode; no shift is applied", integer(0))
    .option("--no-pattern", "try no patterns")
    .option("--no-tmdb", "do not ask TMDB; a title that is in a library name stays");
}

export async function identifierOf(
  flags: EpisodeFlags,
  invocation: Invocation,
  needs: Needs,
): Promise<(path: string) => Promise<Episode>> {
  return createIdentifier({
    shows: await readShows(invocation),
    showId: flags.show ?? null,
    season: flags.season ?? null,
    episode: flags.episode ?? null,
    usesPatterns: flags.pattern ?? true,
    needs,
    openTmdb: flags.tmdb === false ? null : () => openTmdb(invocation),
    digits: invocation.config.digits,
    template: await templateOf(invocation.config),
    notice,
  });
}
