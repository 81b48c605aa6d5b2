/** Remembers what was read from media files. The file can be deleted or damaged at any time: it then only costs time. */
import { basename, dirname, extname, join, resolve } from "node:path";
import { DatabaseSync, type StatementSync } from "node:sqlite";
import { crc32 } from "../platform/crc32.ts";
import { orNull } from "../platform/files/identity.ts";

const SCHEMA = `CREATE TABLE IF NOT EXISTS facts (
  kind TEXT NOT NULL, path TEXT NOT NULL, value TEXT NOT NULL, checksum INTEGER NOT NULL, expires INTEGER,
  PRIMARY KEY (kind, path)
); CREATE INDEX IF NOT EXISTS facts_by_expiry ON facts (expires)`;
const ROWS_PER_WRITE = 100;
const BUSY_TIMEOUT_MS = 2000;
/** Taking the lock costs more than reading a row, so it is kept for this long. */
const READ_LOCK_MS = 50;
const DAY_MS = 86_400_000;

type Row = [kind: string, path: string, value: string, checksum: number, expires: number | null];

/** `ffx.db` has `ffx.cache.db` beside it. */
export function cachePath(databasePath: string): string {
  return join(dirname(databasePath), `${basename(databasePath, extname(databasePath))}.cache.db`);
}

/** One JSON value for each kind of fact and file. No method throws. */
export class FactCache implements Disposable {
  readonly #here = resolve();
  #database: DatabaseSync | null = null;
  #select: StatementSync | null = null;
  #unsaved: Row[] = [];
  #reading: ReturnType<typeof setTimeout> | null = null;

  constructor(readonly path: string, private readonly readOnly: boolean) {
    if (orNull(() => Deno.statSync(path))) this.#attempt(() => this.#open());
  }

  [Symbol.dispose](): void {
    this.save();
    this.#close();
  }

  get(kind: string, file: string): unknown {
    const path = resolve(this.#here, file);
    const row = this.#attempt(() => {
      if (this.#database && this.#reading === null) {
        this.#database.exec("BEGIN");
        this.#reading = setTimeout(() => this.#stopReading(), READ_LOCK_MS);
      }
      return this.#select?.get(kind, path);
    });
    // SQLite does not notice changed bytes inside a value.
    return typeof row?.value === "string" && row.checksum === crc32(path + row.value) ? JSON.parse(row.value) : null;
  }

  /** With `days`, the value is forgotten after that time, so that deleted files do not stay for ever. */
  set(kind: string, file: string, value: unknown, days?: number): void {
    if (this.readOnly) return;
    const [path, json] = [resolve(this.#here, file), JSON.stringify(value)];
    const expires = days === undefined ? null : Date.now() + days * DAY_MS;
    if (this.#unsaved.push([kind, path, json, crc32(path + json), expires]) >= ROWS_PER_WRITE) this.save();
  }

  save(): void {
    const rows = this.#unsaved.splice(0);
    if (rows.length === 0) return;
    this.#stopReading();
    this.#attempt(() => {
      const database = this.#database ?? this.#open();
      database.exec("BEGIN IMMEDIATE");
      database.prepare("DELETE FROM facts WHERE expires < ?").run(Date.now());
      const insert = database.prepare("INSERT OR REPLACE INTO facts VALUES (?, ?, ?, ?, ?)");
      for (const row of rows) insert.run(...row);
      database.exec("COMMIT");
    });
  }

  #open(): DatabaseSync {
    if (!this.readOnly) Deno.mkdirSync(dirname(this.path), { recursive: true });
    const database = this.#database = new DatabaseSync(this.path, { readOnly: this.readOnly });
    database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA synchronous = OFF; PRAGMA page_size = 16384`);
    if (!this.readOnly) database.exec(SCHEMA);
    this.#select = database.prepare("SELECT value, checksum FROM facts WHERE kind = ? AND path = ?");
    return database;
  }

  #stopReading(): void {
    if (this.#reading === null) return;
    clearTimeout(this.#reading);
    this.#reading = null;
    orNull(() => this.#database?.exec("COMMIT"));
  }

  #close(): void {
    this.#stopReading();
    orNull(() => this.#database?.close());
    this.#database = this.#select = null;
  }

  /** After a failure the cache is empty until the next save. A damaged file is removed, so that the save makes a new one. */
  #attempt<T>(work: () => T): T | null {
    try {
      return work();
    } catch (error) {
      this.#close();
      const isDamaged = /malformed|not a database|no such|file format|columns|utf-?8/i.test(String(error));
      if (isDamaged && !this.readOnly) orNull(() => Deno.removeSync(this.path));
      return null;
    }
  }
}
