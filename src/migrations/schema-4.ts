/** The tables of version 4 and the code that inserts shows, for both new and migrated databases. */
import type { DatabaseSync, SQLInputValue } from "node:sqlite";
import type { Shift, Show, TargetTrack } from "../model/rules/rules.ts";

export const SCHEMA_4 = `
  CREATE TABLE properties (key TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE shows (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    year INTEGER,
    quality INTEGER,
    notes TEXT NOT NULL,
    episode_group TEXT,
    index_season_digits INTEGER NOT NULL,
    index_episode_digits INTEGER NOT NULL,
    indicator_season_digits INTEGER NOT NULL,
    indicator_episode_digits INTEGER NOT NULL
  );
  CREATE TABLE patterns (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    show_id INTEGER NOT NULL REFERENCES shows ON DELETE CASCADE,
    position INTEGER NOT NULL,
    regex TEXT NOT NULL,
    quality INTEGER,
    tags TEXT NOT NULL
  );
  CREATE TABLE tracks (
    pattern_id INTEGER NOT NULL REFERENCES patterns ON DELETE CASCADE,
    position INTEGER NOT NULL,
    type TEXT NOT NULL,
    source_index INTEGER,
    source_language TEXT,
    source_title TEXT,
    source_flags TEXT,
    source_codec TEXT,
    source_channels INTEGER,
    language TEXT,
    title TEXT,
    flags TEXT,
    tags TEXT NOT NULL,
    audio_layout TEXT,
    optional INTEGER NOT NULL,
    PRIMARY KEY (pattern_id, position)
  ) WITHOUT ROWID;
  CREATE TABLE shifts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    show_id INTEGER REFERENCES shows ON DELETE CASCADE,
    pattern_id INTEGER REFERENCES patterns ON DELETE CASCADE,
    position INTEGER NOT NULL,
    season INTEGER NOT NULL,
    first_episode INTEGER,
    last_episode INTEGER,
    season_offset INTEGER NOT NULL,
    episode_offset INTEGER NOT NULL,
    CHECK ((show_id IS NULL) <> (pattern_id IS NULL))
  );
  CREATE INDEX patterns_of_show ON patterns (show_id);
  CREATE INDEX shifts_of_show ON shifts (show_id);
  CREATE INDEX shifts_of_pattern ON shifts (pattern_id);
  INSERT INTO properties VALUES ('database_version', '4');
`;

type Row = Readonly<Record<string, SQLInputValue>>;

/** The shows must be valid, normalised by `tidyShow`, and have their IDs. */
export function insertShows(database: DatabaseSync, shows: readonly Show[]): void {
  const patterns = shows.flatMap((show) => show.patterns);
  insert(database, "shows", shows.map(showRow));
  insert(database, "patterns", shows.flatMap(patternRows));
  insert(database, "tracks", patterns.flatMap(({ id, tracks }) => tracks.map((track, at) => trackRow(id, track, at))));
  insert(database, "shifts", [
    ...shows.flatMap(({ id, shifts }) => shiftRows(shifts, { show_id: id, pattern_id: null })),
    ...patterns.flatMap(({ id, shifts }) => shiftRows(shifts, { show_id: null, pattern_id: id })),
  ]);
}

function insert(database: DatabaseSync, table: string, rows: readonly Row[]): void {
  if (rows[0] === undefined) return;
  const columns = Object.keys(rows[0]);
  const statement = database.prepare(`INSERT INTO ${table} (${columns}) VALUES (${columns.map(() => "?")})`);
  for (const row of rows) statement.run(...Object.values(row));
}

function showRow({ id, name, year, quality, notes, episodeGroup, digits }: Show): Row {
  return {
    id,
    name,
    year,
    quality,
    notes,
    episode_group: episodeGroup,
    index_season_digits: digits.indexSeason,
    index_episode_digits: digits.indexEpisode,
    indicator_season_digits: digits.indicatorSeason,
    indicator_episode_digits: digits.indicatorEpisode,
  };
}

function patternRows(show: Show): Row[] {
  return show.patterns.map(({ id, regex, quality, tags }, position) => ({
    id,
    show_id: show.id,
    position,
    regex: regex ?? "",
    quality,
    tags: JSON.stringify(tags),
  }));
}

function trackRow(patternId: number, { source, ...target }: TargetTrack, position: number): Row {
  return {
    pattern_id: patternId,
    position,
    type: source.type,
    source_index: source.index,
    source_language: source.language,
    source_title: source.title,
    source_flags: source.flags && JSON.stringify(source.flags),
    source_codec: source.codec,
    source_channels: source.channels,
    language: target.language,
    title: target.title,
    flags: target.flags && JSON.stringify(target.flags),
    tags: JSON.stringify(target.tags),
    audio_layout: target.audioLayout,
    optional: Number(target.optional),
  };
}

function shiftRows(shifts: readonly Shift[], owner: Row): Row[] {
  return shifts.map((shift, position) => ({
    id: shift.id,
    ...owner,
    position,
    season: shift.season,
    first_episode: shift.firstEpisode,
    last_episode: shift.lastEpisode,
    season_offset: shift.seasonOffset,
    episode_offset: shift.episodeOffset,
  }));
}
