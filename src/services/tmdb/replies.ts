/** The parts of TMDB's replies that ffx reads. They are cached as parsed, so parsing twice must change nothing. */
import * as v from "valibot";

const text = v.nullish(v.string(), "");
const count = v.pipe(v.number(), v.integer(), v.minValue(0));

const listed = { id: count, name: v.string(), first_air_date: text };
const episode = { name: text, air_date: text };

export const SearchReply = v.object({ results: v.array(v.object(listed)) });

export const ShowReply = v.object({
  ...listed,
  original_language: text,
  seasons: v.nullish(v.array(v.object({ season_number: count, episode_count: v.nullish(count), air_date: text })), []),
});

export const SeasonReply = v.object({ episodes: v.array(v.object({ ...episode, episode_number: count })) });

export const GroupListReply = v.object({
  results: v.array(v.object({ id: v.string(), name: text, type: v.nullish(v.number()) })),
});

export const GroupReply = v.object({
  groups: v.array(v.object({ order: count, episodes: v.array(v.object({ ...episode, order: count })) })),
});

export type ShowReply = v.InferOutput<typeof ShowReply>;
