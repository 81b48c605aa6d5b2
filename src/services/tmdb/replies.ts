/** The parts of TMDB's replies that ffx reads. They are cached as parsed, so parsing twice must change nothing. */
import * as v from "valibot";

const text = v.nullish(v.string(), "");
const count = v.pipe(v.number(), v.integer(), v.minValue(0));

const listed = { id: count, name: v.string(), first_air_date: text };
const episode = { name: text, air_date: text };

export const SearchReply = v.object({ results: v.array(v.object(listed)) });

/** A show or a movie. They have different fields for the name and the date. */
export const TitleReply = v.object({
  id: count,
  name: text,
  title: text,
  original_name: text,
  original_title: text,
  first_air_date: text,
  release_date: text,
  origin_country: v.nullish(v.array(v.string()), []),
  original_language: text,
  overview: text,
});

export const TitleSearchReply = v.object({ results: v.array(TitleReply), total_pages: v.nullish(count, 1) });

export const FindReply = v.object({
  movie_results: v.nullish(v.array(TitleReply), []),
  tv_results: v.nullish(v.array(TitleReply), []),
  tv_episode_results: v.nullish(v.array(v.object({ show_id: count })), []),
});

const otherTitles = v.nullish(v.array(v.object({ title: text })), []);

/** A show has `results`, and a movie `titles`. */
export const OtherTitlesReply = v.object({ results: otherTitles, titles: otherTitles });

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
