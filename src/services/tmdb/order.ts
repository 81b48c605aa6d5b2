/** A show's episode order: as aired, or one of TMDB's episode groups. */

import { FfxError } from "../../model/error.ts";
import type { Lookup } from "./lookup.ts";
import { GroupReply, SeasonReply, ShowReply } from "./replies.ts";
import type * as v from "valibot";

export interface Listed {
  readonly season: number;
  readonly episode: number;
  readonly name: string;
  readonly date: string;
}

export interface Order {
  /** Ascending. `suffices` is as for `Lookup`. */
  readonly season: (number: number, language: string, suffices: (episodes: Listed[]) => boolean) => Promise<Listed[]>;
  /** The episode with this absolute number, counted from 1 through all seasons except the specials. */
  readonly nth: (place: number) => Promise<Listed | null>;
  readonly airedOn: (date: string) => Promise<Listed[]>;
}

export function airedOrder(lookup: Lookup, showId: number, ownLanguage: string): Order {
  const season: Order["season"] = async (number, language, suffices) => {
    const list = (reply: v.InferOutput<typeof SeasonReply> | null): Listed[] =>
      (reply?.episodes ?? [])
        .map(({ episode_number, name, air_date }) => ({
          season: number,
          episode: episode_number,
          name,
          date: air_date,
        }))
        .sort(ascending);
    return list(
      await lookup(`/tv/${showId}/season/${number}`, language, SeasonReply, (reply) => suffices(list(reply))),
    );
  };
  const seasons = async (suffices: (seasons: ShowReply["seasons"]) => boolean): Promise<ShowReply["seasons"]> => {
    const show = await lookup(`/tv/${showId}`, ownLanguage, ShowReply, (reply) => suffices(reply.seasons));
    return show?.seasons.toSorted((a, b) => a.season_number - b.season_number) ?? [];
  };

  const nth: Order["nth"] = async (place) => {
    const regular = (all: ShowReply["seasons"]): ShowReply["seasons"] => all.filter((each) => each.season_number > 0);
    const reaches = (all: ShowReply["seasons"]): boolean =>
      regular(all).reduce((sum, each) => sum + (each.episode_count ?? 0), 0) >= place;
    let left = place;
    for (const { season_number: number, episode_count } of regular(await seasons(reaches))) {
      const count = episode_count ?? (await season(number, ownLanguage, (all) => all.length >= left)).length;
      // By position, not by episode number: in some long shows, seasons do not start at episode 1.
      if (left <= count) return (await season(number, ownLanguage, (all) => all.length >= left))[left - 1] ?? null;
      left -= count;
    }
    return null;
  };

  const airedOn: Order["airedOn"] = async (date) => {
    const onDate = (all: Listed[]): Listed[] => all.filter((episode) => episode.date === date);
    const search = async (all: ShowReply["seasons"]): Promise<Listed[]> => {
      const begun = all.filter(({ air_date }) => air_date <= date);
      const latest = begun.findLast((each) => each.season_number > 0 && each.air_date !== "")?.season_number ?? 0;
      for (const { season_number: number } of begun.reverse()) {
        if (number > 0 && number < latest) continue;
        const found = onDate(await season(number, ownLanguage, (episodes) => onDate(episodes).length > 0));
        if (found.length > 0) return found;
      }
      return [];
    };
    const found = await search(await seasons(() => true));
    // A season may have begun since the list was saved.
    return found.length > 0 ? found : await search(await seasons(() => false));
  };

  return { season, nth, airedOn };
}

export function groupOrder(lookup: Lookup, groupId: string, ownLanguage: string): Order {
  const list = ({ groups }: v.InferOutput<typeof GroupReply>): Listed[] =>
    groups.flatMap(({ order: season, episodes }) =>
      episodes.map(({ order, name, air_date }) => ({ season, episode: order + 1, name, date: air_date }))
    ).sort(ascending);
  const select = async (
    language: string,
    pick: (all: Listed[]) => Listed[],
    suffices = (picked: Listed[]): boolean => picked.length > 0,
  ): Promise<Listed[]> => {
    const path = `/tv/episode_group/${encodeURIComponent(groupId)}`;
    const group = await lookup(path, language, GroupReply, (reply) => suffices(pick(list(reply))));
    if (group !== null) return pick(list(group));
    throw new FfxError(`TMDB has no episode group ${groupId}`, { hint: "change it with ffx show set" });
  };
  return {
    season: (number, language, suffices) =>
      select(language, (all) => all.filter(({ season }) => season === number), suffices),
    nth: async (place) =>
      (await select(ownLanguage, (all) => all.filter(({ season }) => season > 0).slice(place - 1, place)))[0] ?? null,
    airedOn: (date) => select(ownLanguage, (all) => all.filter((episode) => episode.date === date)),
  };
}

function ascending(a: Listed, b: Listed): number {
  return a.season - b.season || a.episode - b.episode;
}
