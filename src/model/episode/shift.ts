import { FfxError } from "../error.ts";
import type { Pattern, Shift, Show } from "../rules/rules.ts";
import type { Numbering } from "./episode.ts";
import type { EpisodeNumbers } from "./numbers.ts";

/** Absolute numbers count from the start of this season, so this season's shifts apply to them. */
const ABSOLUTE_SEASON = 1;

export function unshifted(numbers: EpisodeNumbers | null): Numbering {
  return { source: numbers, target: numbers, shiftedBy: null };
}

/** For each episode, applies the pattern's matching shift, or else the show's. `path` is for error messages. */
export function applyShifts(
  source: EpisodeNumbers | null,
  show: Pick<Show, "shifts"> | null,
  pattern: Pick<Pattern, "shifts"> | null,
  path: string | null = null,
): Numbering {
  if (source === null) return unshifted(source);
  const season = source.season ?? ABSOLUTE_SEASON;
  const moves = source.episodes.map((episode) => {
    const covers = (shift: Shift): boolean =>
      shift.season === season && episode >= (shift.firstEpisode ?? 0) && episode <= (shift.lastEpisode ?? Infinity);
    const own = pattern?.shifts.find(covers);
    const shift = own ?? show?.shifts.find(covers);
    const to = { season: season + (shift?.seasonOffset ?? 0), episode: episode + (shift?.episodeOffset ?? 0) };
    return { ...to, shift, isPatterns: own !== undefined };
  });
  const first = moves.find(({ shift }) => shift);
  if (first === undefined) return unshifted(source);

  const refuse = (reason: string): never => {
    throw new FfxError(reason, { path, hint: "see ffx shift list, or use --season and --episode" });
  };
  const below = moves.find((move) => move.season < 0 || move.episode < 0);
  if (below) refuse(`shift ${below.shift?.id} gives season ${below.season}, episode ${below.episode}, below zero`);
  if (moves.some((move) => move.season !== first.season)) refuse("shifts split the file's episodes across seasons");
  const episodes = [...new Set(moves.map(({ episode }) => episode))].sort((a, b) => a - b);
  const shiftedBy = moves.some(({ isPatterns }) => isPatterns) ? "pattern" : "show";
  return { source, target: { season: first.season, episodes }, shiftedBy };
}
