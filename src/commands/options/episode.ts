import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { parseEpisodeName } from "../../model/episode-name.ts";
import { type Episode, UNKNOWN_EPISODE } from "../../model/episode.ts";
import { integer } from "./values.ts";

export interface EpisodeFlags {
  readonly season?: number;
  readonly episode?: number;
}

export function addEpisodeOptions(command: CommandUnknownOpts): void {
  command.optionsGroup("Episodes:")
    .option("--season <N>", "the target season; no shift is applied", integer(0))
    .option("--episode <N>", "the target episode; no shift is applied", integer(0));
}

export function identifierOf({ season, episode }: EpisodeFlags): (path: string) => Promise<Episode> {
  return (path) => {
    const source = parseEpisodeName(path);
    const episodes = episode === undefined ? source?.episodes : [episode];
    const target = episodes ? { ...source, season: season ?? source?.season ?? null, episodes } : null;
    return Promise.resolve({ ...UNKNOWN_EPISODE, numbering: { source, target, shiftedBy: null } });
  };
}
