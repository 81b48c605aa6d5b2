import type { DatabaseSync } from "node:sqlite";
import type { TrackType } from "../model/media.ts";
import type { Pattern, Shift, Show, TargetTrack } from "../model/rules/rules.ts";
import type { Digits } from "../model/settings.ts";

type ShowRow = Omit<Show, "digits" | "shifts" | "patterns"> & Digits;
type ShiftRow = Shift & { readonly showId: number | null; readonly patternId: number | null };

interface PatternRow extends Pick<Pattern, "id" | "regex" | "quality"> {
  readonly show_id: number;
  readonly tags: string;
}

interface TrackRow extends Pick<TargetTrack, "language" | "title"> {
  readonly pattern_id: number;
  readonly type: TrackType;
  readonly source_index: number | null;
  readonly source_language: string | null;
  readonly source_title: string | null;
  readonly source_flags: string | null;
  readonly source_codec: string | null;
  readonly source_channels: number | null;
  readonly flags: string | null;
  readonly tags: string;
  readonly audio_layout: string | null;
  readonly optional: number;
}

const SHOWS = `
  SELECT id, name, year, quality, notes, episode_group AS episodeGroup,
    index_season_digits AS indexSeason, index_episode_digits AS indexEpisode,
    indicator_season_digits AS indicatorSeason, indicator_episode_digits AS indicatorEpisode
  FROM shows ORDER BY id`;
const SHIFTS = `
  SELECT id, show_id AS showId, pattern_id AS patternId, season, first_episode AS firstEpisode,
    last_episode AS lastEpisode, season_offset AS seasonOffset, episode_offset AS episodeOffset
  FROM shifts ORDER BY position`;

/** All rules by show ID, in one query for each table. */
export function selectShows(database: DatabaseSync): Show[] {
  const rows = <T>(query: string): T[] => database.prepare(query).all() as T[];
  const tracks = Map.groupBy(rows<TrackRow>("SELECT * FROM tracks ORDER BY position"), (row) => row.pattern_id);
  const patterns = Map.groupBy(rows<PatternRow>("SELECT * FROM patterns ORDER BY position"), (row) => row.show_id);
  const shifts = Map.groupBy(rows<ShiftRow>(SHIFTS), (row) => `${row.showId}/${row.patternId}`);
  const shiftsOf = (showId: number | null, patternId: number | null): Shift[] =>
    shifts.get(`${showId}/${patternId}`)?.map(({ showId: _show, patternId: _pattern, ...shift }) => shift) ?? [];
  const patternOf = ({ id, regex, quality, tags }: PatternRow): Pattern => ({
    id,
    regex: regex || null,
    quality,
    tags: JSON.parse(tags),
    shifts: shiftsOf(null, id),
    tracks: tracks.get(id)?.map(trackOf) ?? [],
  });
  return rows<ShowRow>(SHOWS).map(({ indexSeason, indexEpisode, indicatorSeason, indicatorEpisode, ...show }) => ({
    ...show,
    digits: { indexSeason, indexEpisode, indicatorSeason, indicatorEpisode },
    shifts: shiftsOf(show.id, null),
    patterns: patterns.get(show.id)?.map(patternOf) ?? [],
  }));
}

function trackOf(row: TrackRow): TargetTrack {
  return {
    source: {
      type: row.type,
      index: row.source_index,
      language: row.source_language,
      title: row.source_title,
      flags: JSON.parse(row.source_flags ?? "null"),
      codec: row.source_codec,
      channels: row.source_channels,
    },
    language: row.language,
    title: row.title,
    flags: JSON.parse(row.flags ?? "null"),
    tags: JSON.parse(row.tags),
    audioLayout: row.audio_layout,
    optional: row.optional !== 0,
  };
}
