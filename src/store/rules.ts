import { DatabaseSync } from "node:sqlite";
import { isDeepStrictEqual } from "node:util";
import { from4To5 } from "../migrations/4-to-5.ts";
import { insertShows, SCHEMA_4 } from "../migrations/schema-4.ts";
import { FfxError } from "../model/error.ts";
import type { Answer } from "../model/rules/answer.ts";
import { type Shows, tidyShow, UNSAVED } from "../model/rules/edits.ts";
import type { Policy } from "../model/rules/policy.ts";
import { refuseProblems, showProblems } from "../model/rules/problems.ts";
import type { Show } from "../model/rules/rules.ts";
import { changeAnswers, selectAnswers } from "./answers.ts";
import { inTransaction, OLDEST_READABLE_VERSION, SCHEMA_VERSION, versionOf, withDatabase } from "./rules-database.ts";
import { selectShows } from "./rules-rows.ts";

/** Returns the new state of all rules. It may be called more than once. If it throws, nothing changes. */
export type Edit = (shows: Shows) => Shows;

export type PolicyEdit = (policies: readonly Policy[]) => readonly Policy[];

/** Changes to what is stored beside the shows. */
export interface OtherEdits {
  readonly policies?: PolicyEdit;
  readonly answers?: (answers: readonly Answer[]) => readonly Answer[];
}

export interface Change {
  readonly answers: readonly Answer[];
  readonly policies: { readonly before: readonly Policy[]; readonly after: readonly Policy[] };
  readonly before: Shows;
  /** With their IDs. A show that did not change is the same object as in `before`. */
  readonly after: Shows;
}

/** A database to read or change: the file, or a copy in memory. */
export interface RulesStore {
  readonly read: () => Shows;
  readonly readPolicies: () => readonly Policy[];
  readonly readAnswers: () => readonly Answer[];
  /** Runs in one transaction. Throws if a changed show is not valid. */
  readonly change: (edit: Edit, others?: OtherEdits) => Change;
}

export function storedVersion(path: string): number | null {
  return withDatabase(path, (database) => inTransaction(database, "DEFERRED", () => versionOf(database, path)));
}

export function fileStore(path: string): RulesStore {
  return storeOf(path, (work) => withDatabase(path, work));
}

/** For dry runs: each call starts from `image`, or from an empty database, and saves nothing. */
export function scratchStore(path: string, image: Uint8Array | null): RulesStore {
  return storeOf(path, (work) => {
    using database = inMemory(image);
    return work(database);
  });
}

export function imageOf(path: string): Uint8Array {
  return withDatabase(path, (database) => database.serialize());
}

export function inMemory(image: Uint8Array | null): DatabaseSync {
  const database = new DatabaseSync(":memory:");
  // Bytes 18 and 19 say whether there is a write-ahead log, which a database in memory cannot have.
  if (image?.length) database.deserialize(Uint8Array.from(image).fill(1, 18, 20));
  return database;
}

function storeOf(path: string, open: <T>(work: (database: DatabaseSync) => T) => T): RulesStore {
  const versionFrom = (database: DatabaseSync, oldest: number): number | null => {
    const version = versionOf(database, path);
    if (version === null || version >= oldest) return version;
    throw new FfxError(`the database has version ${version}`, { path, hint: "run the command again to migrate it" });
  };
  const reader = <T>(since: number, select: (database: DatabaseSync) => T[]) => (): T[] =>
    open((database) =>
      inTransaction(
        database,
        "DEFERRED",
        () => (versionFrom(database, OLDEST_READABLE_VERSION) ?? 0) >= since ? select(database) : [],
      )
    );
  return {
    read: reader(OLDEST_READABLE_VERSION, selectShows),
    readPolicies: reader(SCHEMA_VERSION, selectPolicies),
    readAnswers: reader(SCHEMA_VERSION, selectAnswers),
    change: (edit, { policies, answers } = {}) =>
      open((database) =>
        inTransaction(database, "IMMEDIATE", () => {
          if (versionFrom(database, SCHEMA_VERSION) === null) createTables(database);
          const shows = applyEdit(database, edit);
          // An answer goes with its show.
          const isInUse = ({ kind, id }: Answer): boolean =>
            kind === "movie" || shows.after.some((show) => show.id === id);
          return {
            ...shows,
            policies: applyPolicyEdit(database, (all) => policies?.(all) ?? all),
            answers: changeAnswers(database, (all) => (answers?.(all) ?? all).filter(isInUse)),
          };
        })
      ),
  };
}

function createTables(database: DatabaseSync): void {
  database.exec(SCHEMA_4);
  from4To5.run(database);
  database.exec(`UPDATE properties SET value = '${SCHEMA_VERSION}' WHERE key = 'database_version'`);
}

function selectPolicies(database: DatabaseSync): Policy[] {
  return database.prepare("SELECT * FROM policies ORDER BY folder").all()
    .map(({ folder, settings }) => ({ folder: String(folder), settings: JSON.parse(String(settings)) }));
}

function applyPolicyEdit(database: DatabaseSync, edit: PolicyEdit): Change["policies"] {
  const before = selectPolicies(database);
  const after = edit(before);
  for (const { folder } of before.filter((policy) => !after.includes(policy))) {
    database.prepare("DELETE FROM policies WHERE folder = ?").run(folder);
  }
  for (const { folder, settings } of after.filter((policy) => !before.includes(policy))) {
    database.prepare("INSERT INTO policies VALUES (?, ?)").run(folder, JSON.stringify(settings));
  }
  return { before, after };
}

function applyEdit(database: DatabaseSync, edit: Edit): Pick<Change, "before" | "after"> {
  const before = selectShows(database);
  const stored = new Map(before.map((show) => [show.id, show]));
  const numbered = numberer(database);
  const after = edit(before).map((draft) => {
    const old = stored.get(draft.id);
    if (draft === old) return old;
    refuseProblems(showProblems(draft));
    const show = numbered(tidyShow(draft));
    return old && isDeepStrictEqual(show, old) ? old : show;
  });
  const kept = new Set(after);
  const remove = database.prepare("DELETE FROM shows WHERE id = ?");
  for (const show of before) if (!kept.has(show)) remove.run(show.id);
  insertShows(database, after.filter((show) => stored.get(show.id) !== show));
  return { before, after };
}

/** Assigns IDs to new rules. An ID is never reused, so that an old ID in a script cannot refer to a different rule. */
function numberer(database: DatabaseSync): (show: Show) => Show {
  const counter = (table: string): (id: number) => number => {
    let last = Number(database.prepare("SELECT seq FROM sqlite_sequence WHERE name = ?").get(table)?.seq ?? 0);
    return (id) => id === UNSAVED ? ++last : id;
  };
  const [patternId, shiftId] = [counter("patterns"), counter("shifts")];
  const withShiftIds = <T extends Pick<Show, "shifts">>(owner: T): T => ({
    ...owner,
    shifts: owner.shifts.map((shift) => ({ ...shift, id: shiftId(shift.id) })),
  });
  return (show) => ({
    ...withShiftIds(show),
    patterns: show.patterns.map((pattern) => ({ ...withShiftIds(pattern), id: patternId(pattern.id) })),
  });
}
