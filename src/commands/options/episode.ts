import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import type { IdentifyRequest } from "../../identify/identify.ts";
import { findShow, type Shows } from "../../model/rules/edits.ts";
import type { Request } from "../../pipeline/request.ts";
import { entryAt, orNull } from "../../platform/files/identity.ts";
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
  readonly identify?: true;
  readonly movie?: number;
}

export function addEpisodeOptions(command: CommandUnknownOpts): void {
  command.optionsGroup("Episodes:")
    .option("--show <SHOW>", "use only this show and its patterns: a stored or TMDB ID, or a stored name", nonEmpty)
    .option("--season <N>", "the target season; overrides the file name and the shifts", integer(0))
    .option("--episode <N>", "the target episode; overrides the file name and the shifts", integer(0))
    .option("--pattern <ID>", "apply this pattern to every file, whatever its name", integer(0))
    .option("--no-pattern", "do not use patterns")
    .option("--no-tmdb", "do not use TMDB; an episode title that is already in a library name is kept");
}

export async function identifyOptionsOf(
  flags: EpisodeFlags,
  invocation: Invocation,
  needsTitles = false,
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
    needsTitles,
    rememberedPattern: shows.some(({ patterns }) => patterns.length > 0)
      ? await patternMemoryOf(invocation)
      : undefined,
    usesTmdb: flags.tmdb !== false,
    digits: invocation.config.digits,
    template: await templateOf(invocation.config),
    finding: flags.identify || flags.movie !== undefined
      ? await (await import("../running/finding.ts")).findingOf(flags.movie ?? null, invocation)
      : undefined,
  };
}

async function patternMemoryOf({ config }: Invocation): Promise<IdentifyRequest["rememberedPattern"]> {
  const path = (await import("../../store/journal-file.ts")).journalPath(config.databasePath);
  if (entryAt(path) === null) return undefined;
  const { patternMemory } = await import("../../journal/pattern-memory.ts");
  // A user who may only read the journal's folder cannot open it. A command that writes reports that itself.
  return orNull(() => patternMemory(path)) ?? undefined;
}

/** A number may be the ID of a show that is not stored, or a show's name, such as `1883`. */
function showIdOf(shows: Shows, text: string): number {
  return /^\d{1,15}$/.test(text) && !shows.some(({ name }) => name === text) ? Number(text) : findShow(shows, text).id;
}
