import assert from "node:assert/strict";
import { migrate, migratedImage } from "../../src/store/rules-migration.ts";
import { fileStore, scratchStore } from "../../src/store/rules.ts";
import { oldDatabase, query, TO_VERSION_3, versionIn } from "../support/old-database.ts";

function migrated(sql = "", version = 2) {
  const path = oldDatabase(sql);
  return { path, ...migrate(path, version), shows: fileStore(path).read() };
}

const track = (type, index, codec, target = {}) => ({
  source: { type, index, language: null, title: null, flags: null, codec, channels: null },
  ...{ language: null, title: null, flags: null, tags: {}, audioLayout: null, optional: false, ...target },
});

Deno.test("MIG-1 version 2 arrives whole, with null for what is not known", () => {
  const { path, shows } = migrated();
  assert.equal(versionIn(path), "5");
  assert.deepEqual(shows, [{
    ...{ id: 4242, name: "Harbor Lights", year: 2019, quality: null, notes: "", episodeGroup: null },
    digits: { indexSeason: 0, indexEpisode: 3, indicatorSeason: 2, indicatorEpisode: 2 },
    shifts: [{ id: 3, season: 1, firstEpisode: 13, lastEpisode: null, seasonOffset: 1, episodeOffset: -12 }],
    patterns: [{
      ...{ id: 7, regex: "^harbor\\.(?P<marker>s\\d+e\\d+)", quality: null, tags: { GENRE: "Drama" }, shifts: [] },
      tracks: [
        track("video", 0, "h264"),
        track("audio", 2, "ac3", { language: "de", title: "Deutsch", tags: { ORIGIN: "Disc" } }),
        track("subtitle", 3, "subrip"),
      ],
    }, { id: 9, regex: "^hl_(s\\d+e\\d+)", quality: 28, tags: {}, shifts: [], tracks: [track("video", 0, "hevc")] }],
  }]);
});

Deno.test("MIG-1 version 3 keeps a pattern's shifts, with or without the columns for quality and notes", () => {
  const columns = "ALTER TABLE shows ADD quality DEFAULT 23; ALTER TABLE shows ADD notes DEFAULT 'mine'";
  for (const [sql, quality, notes] of [["", null, ""], [columns, 23, "mine"]]) {
    const [show] = migrated(TO_VERSION_3 + sql, 3).shows;
    assert.deepEqual([show.quality, show.notes, show.shifts.length], [quality, notes, 1]);
    assert.deepEqual(show.patterns[1].shifts, [
      { id: 4, season: 1, firstEpisode: null, lastEpisode: 5, seasonOffset: 0, episodeOffset: 0 },
    ]);
  }
});

Deno.test("MIG-2 raw codes outlive the rules, and only patterns with flag codes are listed", () => {
  const { path, notes } = migrated();
  fileStore(path).change(() => []);
  const codes = 'SELECT track_type, disposition_flags, audio_layout FROM "v3_old ""streams" WHERE id = 3';
  assert.deepEqual(query(path, codes), [[22, 5, 4]]);
  assert.equal(notes.length, 1);
  assert.match(notes[0], /^pattern 7 .* flags.*track 2: 5$/);
  assert.deepEqual(query(path, "SELECT note FROM v3_notes_for_review"), [notes]);
  assert.deepEqual(query(path, "PRAGMA foreign_key_check"), []);
});

Deno.test("MIG-3 rules that are not valid are left out, each with its reason", () => {
  const { shows: [show], notes } = migrated(`
    UPDATE shows SET year = 19, index_season_digits = NULL;
    INSERT INTO patterns VALUES (10, 4242, '(', 0), (11, 4242, 'bare', 0), (12, 4242, 'odd', 0), (13, 1, 'lost', 0);
    INSERT INTO "old ""streams" VALUES (6, 12, 11, 'h264', 0, 0, 0, 0), (7, 12, 22, 'unknown', 1, 1, 0, 0);
    INSERT INTO shifted_seasons VALUES (5, 4242, 1, 20, 30, 0, 1);
    CREATE TABLE tracks (anything);`);
  assert.deepEqual([show.year, show.digits.indexSeason, show.shifts.length], [null, 2, 1]);
  assert.deepEqual(show.patterns.map(({ id }) => id), [7, 9]);
  const reasons = [
    /table tracks is not known/,
    /show 4242 is left out: the year/,
    /pattern 10 .* not valid/,
    /pattern 11 .* at least one track/,
    /pattern 12 .* "unknown" track/,
    /pattern 13 .* no show 1/,
    /shift 5 .* overlaps/,
  ];
  for (const reason of reasons) assert.match(notes.join("\n"), reason);
});

Deno.test("MIG-5 the backup holds the old database, and an earlier one stays", () => {
  const path = oldDatabase();
  const bytes = Deno.readFileSync(path);
  Deno.writeTextFileSync(`${path}.v2-to-v5.bak`, "earlier");
  assert.equal(migrate(path, 2).backup, `${path}.v2-to-v5.2.bak`);
  assert.deepEqual(Deno.readFileSync(`${path}.v2-to-v5.2.bak`), bytes);
  assert.equal(Deno.readTextFileSync(`${path}.v2-to-v5.bak`), "earlier");
});

Deno.test("MIG-5 MIG-9 a database with a write-ahead log is rehearsed, backed up and migrated", () => {
  const path = oldDatabase("PRAGMA journal_mode = WAL; UPDATE shows SET year = 2020");
  const rehearsed = scratchStore(path, migratedImage(path, 2)).read();
  assert.deepEqual(query(migrate(path, 2).backup, "SELECT year FROM shows"), [[2020]]);
  assert.deepEqual(fileStore(path).read(), rehearsed);
});

Deno.test("MIG-7 a step that fails halfway is taken back", () => {
  const path = oldDatabase(`${TO_VERSION_3} CREATE INDEX shifts_of_show ON shows (name)`);
  const bytes = Deno.readFileSync(path);
  assert.throws(() => migrate(path, 3), /migration to version 4 failed and was rolled back/);
  assert.deepEqual(Deno.readFileSync(path), bytes);
});

Deno.test("MIG-2 patterns without a table of tracks stop the migration", () => {
  const path = oldDatabase(`${TO_VERSION_3} DROP TABLE "old ""streams"`);
  assert.throws(() => migrate(path, 3), /which table holds the patterns' tracks/);
  assert.equal(versionIn(path), "3");
});
