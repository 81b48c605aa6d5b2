import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { scratchFolder } from "./scratch.ts";

/** Version 2, rebuilt from what is known of it. The track and tag tables have names that no code can expect. */
const VERSION_2 = `
  CREATE TABLE properties (id INTEGER PRIMARY KEY, key VARCHAR, value VARCHAR);
  CREATE TABLE shows (id INTEGER PRIMARY KEY, name VARCHAR, year INTEGER, index_season_digits INTEGER,
    index_episode_digits INTEGER, indicator_season_digits INTEGER, indicator_episode_digits INTEGER);
  CREATE TABLE patterns (id INTEGER PRIMARY KEY, show_id INTEGER REFERENCES shows (id) ON DELETE CASCADE,
    pattern VARCHAR, quality INTEGER);
  CREATE TABLE shifted_seasons (id INTEGER PRIMARY KEY, show_id INTEGER REFERENCES shows (id), original_season INTEGER,
    first_episode INTEGER, last_episode INTEGER, season_offset INTEGER, episode_offset INTEGER);
  CREATE TABLE "old ""streams" (id INTEGER PRIMARY KEY, pattern_id INTEGER REFERENCES patterns (id), track_type INTEGER,
    codec_name VARCHAR, "index" INTEGER, source_index INTEGER, disposition_flags INTEGER, audio_layout INTEGER);
  CREATE TABLE file_labels (id INTEGER PRIMARY KEY, owner INTEGER REFERENCES patterns, key VARCHAR, value VARCHAR);
  CREATE TABLE stream_labels (id INTEGER PRIMARY KEY, value VARCHAR, name VARCHAR,
    stream INTEGER REFERENCES "old ""streams" (id));
  INSERT INTO properties VALUES (1, 'database_version', '2');
  INSERT INTO shows VALUES (4242, 'Harbor Lights', 2019, 0, 3, 2, 2);
  INSERT INTO patterns VALUES (7, 4242, '^harbor\\.(?P<marker>s\\d+e\\d+)', 0), (9, 4242, '^hl_(s\\d+e\\d+)', 28);
  INSERT INTO shifted_seasons VALUES (3, 4242, 1, 13, -1, 1, -12);
  INSERT INTO "old ""streams" VALUES (1, 7, 33, 'subrip', 2, 3, 0, 0), (2, 7, 11, 'h264', 0, 0, 0, 0),
    (3, 7, 22, 'ac3', 1, 2, 5, 4), (4, 7, 44, 'ttf', 3, 5, 0, 0), (5, 9, 11, 'hevc', 0, 0, 0, 0);
  INSERT INTO file_labels VALUES (1, 7, 'genre', 'Drama');
  INSERT INTO stream_labels VALUES (1, 'ger', 'language', 3), (2, 'Deutsch', 'title', 3), (3, 'Disc', 'origin', 3);
`;

export const TO_VERSION_3 = `
  ALTER TABLE shifted_seasons ADD COLUMN pattern_id INTEGER REFERENCES patterns (id);
  INSERT INTO shifted_seasons VALUES (4, NULL, 1, -1, 5, 0, 0, 9);
  UPDATE properties SET value = '3';
`;

/** Writes a database of version 2, changed by `sql`, and gives its path. */
export function oldDatabase(sql = "", path = join(scratchFolder(), "ffx.db")) {
  using database = new DatabaseSync(path, { enableForeignKeyConstraints: false });
  database.exec(`BEGIN; ${VERSION_2}; COMMIT; ${sql}`);
  return path;
}

export function query(path, sql) {
  using database = new DatabaseSync(path);
  return database.prepare(sql).all().map((row) => Object.values(row));
}

export const versionIn = (path) => query(path, "SELECT value FROM properties WHERE key = 'database_version'")[0][0];
