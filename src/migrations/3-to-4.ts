/** Every old table is kept as `v3_NAME`, including its raw codes and any rows that are not valid rules. */
import type { DatabaseSync } from "node:sqlite";
import { newShow, tidyShow } from "../model/rules/edits.ts";
import { patternProblems, type RuleProblem, shiftProblems, showProblems } from "../model/rules/problems.ts";
import type { Pattern, Shift, Show } from "../model/rules/rules.ts";
import { DEFAULT_DIGITS } from "../model/settings.ts";
import { insertShows, SCHEMA_4 } from "./schema-4.ts";
import type { MigrationStep } from "./step.ts";
import { quoted, type Row, rowsOf, tableNames } from "./tables.ts";
import { countOf, type OldContent, readContent } from "./version-3-tracks.ts";

const KNOWN_TABLES = ["properties", "shows", "patterns", "shifted_seasons"];

export const from3To4: MigrationStep = {
  from: 3,
  summary: "rewrite shows, patterns, tracks, tags and shifts, keeping each old table as v3_NAME",
  run(database: DatabaseSync): string[] {
    const content = readContent(database);
    const tables = tableNames(database);
    const notes = tables.filter((table) => ![...KNOWN_TABLES, ...content.tables].includes(table))
      .map((table) => `the table ${table} is not known, so nothing was taken from it`);
    const shows = readShows(database, content.of, notes);
    for (const table of tables) database.exec(`ALTER TABLE ${quoted(table)} RENAME TO ${quoted(`v3_${table}`)}`);
    database.exec(`${SCHEMA_4} CREATE TABLE v3_notes_for_review (note TEXT NOT NULL);`);
    insertShows(database, shows);
    for (const note of notes) database.prepare("INSERT INTO v3_notes_for_review VALUES (?)").run(note);
    return notes;
  },
};

function readShows(database: DatabaseSync, contentOf: (pattern: Row) => OldContent, notes: string[]): Show[] {
  const patterns = Map.groupBy(rowsOf(database, "patterns"), (row) => `show ${row.show_id}`);
  const shifts = Map.groupBy(
    rowsOf(database, "shifted_seasons"),
    (row) => row.pattern_id ? `pattern ${row.pattern_id}` : `show ${row.show_id}`,
  );
  const shiftsOf = (owner: string): Shift[] => validShifts(take(shifts, owner), owner, notes);
  const shows = rowsOf(database, "shows").flatMap((row) => {
    const show = showOf(row, notes);
    if (!isValid(showProblems(show), `show ${show.id}`, notes)) return [];
    const own = take(patterns, `show ${show.id}`).flatMap((old) => patternOf(old, contentOf(old), notes) ?? [])
      .map((pattern) => ({ ...pattern, shifts: shiftsOf(`pattern ${pattern.id}`) }));
    return [tidyShow({ ...show, patterns: own, shifts: shiftsOf(`show ${show.id}`) })];
  });
  for (const [kind, orphans] of [["pattern", patterns], ["shift", shifts]] as const) {
    for (const [owner, rows] of orphans) {
      notes.push(...rows.map(({ id }) => `${kind} ${id} is left out: there is no ${owner}`));
    }
  }
  return shows;
}

function take(groups: Map<string, Row[]>, owner: string): Row[] {
  const rows = groups.get(owner) ?? [];
  groups.delete(owner);
  return rows;
}

function isValid([problem]: readonly RuleProblem[], what: string, notes: string[]): boolean {
  if (problem) notes.push(`${what} is left out: ${problem.reason}`);
  return !problem;
}

/** An invalid setting is dropped on its own, so that the show and its patterns are still migrated. */
function showOf(row: Row, notes: string[]): Show {
  const digits = {
    indexSeason: countOf(row.index_season_digits) ?? DEFAULT_DIGITS.indexSeason,
    indexEpisode: countOf(row.index_episode_digits) ?? DEFAULT_DIGITS.indexEpisode,
    indicatorSeason: countOf(row.indicator_season_digits) ?? DEFAULT_DIGITS.indicatorSeason,
    indicatorEpisode: countOf(row.indicator_episode_digits) ?? DEFAULT_DIGITS.indicatorEpisode,
  };
  const plain = newShow(Number(row.id), String(row.name ?? "").trim() || `Show ${row.id}`, DEFAULT_DIGITS);
  const settings = { year: countOf(row.year) || null, quality: qualityOf(row), notes: String(row.notes ?? ""), digits };
  return Object.entries(settings).reduce((show, [key, value]) => {
    const problems = showProblems({ ...plain, [key]: value }).filter(({ place }) => place[0] === key);
    return isValid(problems, `a setting of show ${show.id}`, notes) ? { ...show, [key]: value } : show;
  }, plain);
}

function qualityOf(row: Row): number | null {
  return countOf(row.quality) || null;
}

function patternOf(row: Row, { tags, tracks, unknownCodecs, flagCodes }: OldContent, notes: string[]): Pattern | null {
  const regex = String(row.pattern ?? "");
  const pattern = { id: Number(row.id), regex, quality: qualityOf(row), tags, shifts: [], tracks };
  const name = `pattern ${pattern.id} (${regex})`;
  // Without the track, the pattern would drop it from every file.
  const unknown = unknownCodecs.map((codec) => ({ place: [], reason: `the kind of its "${codec}" track is unknown` }));
  if (!isValid([...unknown, ...patternProblems(pattern)], name, notes)) return null;
  if (flagCodes.length > 0) {
    notes.push(
      `${name} needs a look at its flags, which now stay as in the source; old codes: ${flagCodes.join(", ")}`,
    );
  }
  return pattern;
}

function validShifts(rows: readonly Row[], owner: string, notes: string[]): Shift[] {
  return rows.reduce((valid: Shift[], row) => {
    const more = [...valid, {
      id: Number(row.id),
      season: Number(row.original_season ?? NaN),
      firstEpisode: countOf(row.first_episode),
      lastEpisode: countOf(row.last_episode),
      seasonOffset: Number(row.season_offset),
      episodeOffset: Number(row.episode_offset),
    }];
    return isValid(shiftProblems(more), `shift ${row.id} of ${owner}`, notes) ? more : valid;
  }, []);
}
