/** The journal's SQLite file and its format. */
import { Buffer } from "node:buffer";
import { basename, dirname, extname, join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { FfxError, FREE_SPACE } from "../model/error.ts";
import type { TakenStep } from "../model/step.ts";
import { explainDatabaseFault } from "./faults.ts";

const VERSION = 1;
const BUSY_TIMEOUT_MS = 30_000;

const SCHEMA = `
  CREATE TABLE runs (id INTEGER PRIMARY KEY AUTOINCREMENT, command TEXT NOT NULL, started TEXT NOT NULL);
  CREATE TABLE actions (
    id INTEGER PRIMARY KEY,
    run INTEGER NOT NULL REFERENCES runs,
    state TEXT NOT NULL,
    source TEXT NOT NULL,
    target TEXT NOT NULL,
    route TEXT NOT NULL,
    undoes INTEGER,
    folders TEXT NOT NULL,
    output TEXT,
    steps TEXT NOT NULL
  );
  CREATE INDEX actions_by_run ON actions (run, state);
  CREATE INDEX pending_actions ON actions (run) WHERE state = 'pending';
  CREATE TABLE outputs (
    path TEXT NOT NULL,
    size INTEGER NOT NULL,
    modified INTEGER NOT NULL,
    record TEXT NOT NULL,
    PRIMARY KEY (path, size, modified)
  ) WITHOUT ROWID;
  CREATE INDEX outputs_by_identity ON outputs (size, modified);
  PRAGMA user_version = ${VERSION};
`;

/** Made when it is first needed. Version 0.1.0 ignores it, so the format keeps its number and a rollback works. */
export const PATTERN_FILES = `
  CREATE TABLE IF NOT EXISTS pattern_files (
    path TEXT NOT NULL,
    size INTEGER NOT NULL,
    modified INTEGER NOT NULL,
    start INTEGER,
    show INTEGER NOT NULL,
    pattern INTEGER NOT NULL,
    UNIQUE (path, size, modified)
  )`;

/** Made when it is first needed, for the same reason. */
export const RESTORED_FILES = `
  CREATE TABLE IF NOT EXISTS restored_files (
    path TEXT PRIMARY KEY,
    size INTEGER NOT NULL,
    modified INTEGER NOT NULL,
    command TEXT NOT NULL
  )
`;

/** The journal of `ffx.db` is `ffx.history.db` in the same folder. */
export function journalPath(databasePath: string): string {
  return join(dirname(databasePath), `${basename(databasePath, extname(databasePath))}.history.db`);
}

/** `exclusive` locks other runs out, but needs no shared-memory file, so it works on a full disk. */
export function openJournalFile(path: string, exclusive = false): DatabaseSync {
  let database: DatabaseSync | undefined;
  try {
    Deno.mkdirSync(dirname(path), { recursive: true });
    database = new DatabaseSync(path);
    database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
    if (exclusive) database.exec("PRAGMA locking_mode = EXCLUSIVE");
    if (versionOf(database) === 0) create(database);
    if (versionOf(database) > VERSION) {
      throw new FfxError("a newer ffx wrote this journal", { path, hint: "upgrade ffx" });
    }
    return database;
  } catch (error) {
    database?.close();
    const fault = explainDatabaseFault(error, "open the journal", path);
    if (fault.hint === FREE_SPACE && !exclusive) return openJournalFile(path, true);
    throw fault;
  }
}

function versionOf(database: DatabaseSync): number {
  return Number(database.prepare("PRAGMA user_version").get()?.user_version);
}

function create(database: DatabaseSync): void {
  database.exec("PRAGMA auto_vacuum = INCREMENTAL");
  // This pragma ignores the busy timeout, so two first runs can collide. The other run has then enabled WAL.
  try {
    database.exec("PRAGMA journal_mode = WAL");
  } catch (error) {
    if (!/locked/.test(String(error))) throw error;
  }
  database.exec("BEGIN IMMEDIATE");
  if (versionOf(database) === 0) database.exec(SCHEMA);
  database.exec("COMMIT");
}

/** Steps are JSON, with a patch's bytes in Base64. */
export function encodeSteps(steps: readonly TakenStep[]): string {
  const text = (bytes: Uint8Array): string =>
    Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");
  return JSON.stringify(steps.map((step) => {
    if (step.kind !== "patch") return step;
    const writes = step.patch.writes.map((write) => ({
      ...write,
      before: text(write.before),
      after: text(write.after),
    }));
    return { ...step, patch: { ...step.patch, writes } };
  }));
}

export function decodeSteps(json: string): TakenStep[] {
  return JSON.parse(json, (key, value) => key === "before" || key === "after" ? Buffer.from(value, "base64") : value);
}
