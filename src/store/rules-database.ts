/** The rules' SQLite file. It has a rollback journal, so reading it writes nothing and needs no writable folder. */
import { dirname } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { columnsOf, tableNames } from "../migrations/tables.ts";
import { FfxError } from "../model/error.ts";
import { explainDatabaseFault } from "./faults.ts";

export const SCHEMA_VERSION = 5;
/** The released version before policies. It is read as it is, and migrated without a question at the first change. */
export const OLDEST_READABLE_VERSION = 4;

const BUSY_TIMEOUT_MS = 30_000;

/** Opens or creates the file, and turns SQLite errors into messages that the user can act on. */
export function withDatabase<T>(path: string, work: (database: DatabaseSync) => T): T {
  try {
    Deno.mkdirSync(dirname(path), { recursive: true });
    using database = new DatabaseSync(path);
    database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA foreign_keys = ON`);
    return work(database);
  } catch (error) {
    throw explainDatabaseFault(error, "use the database", path);
  }
}

/** `IMMEDIATE` locks out other writers from the start, so what `work` reads is still true when it writes. */
export function inTransaction<T>(database: DatabaseSync, kind: "DEFERRED" | "IMMEDIATE", work: () => T): T {
  database.exec(`BEGIN ${kind}`);
  try {
    const result = work();
    database.exec("COMMIT");
    return result;
  } finally {
    if (database.isTransaction) database.exec("ROLLBACK");
  }
}

/** Returns null for a database without tables: another process is creating it, or was killed while creating it. */
export function versionOf(database: DatabaseSync, path: string): number | null {
  if (tableNames(database).length === 0) return null;
  const columns = columnsOf(database, "properties");
  const stated = columns.includes("key") && columns.includes("value")
    ? database.prepare("SELECT value FROM properties WHERE key = 'database_version'").get()?.value
    : null;
  if (!/^\d+$/.test(String(stated))) {
    throw new FfxError("not an ffx database: it has no database_version", { path, hint: "check --database-file" });
  }
  if (Number(stated) <= SCHEMA_VERSION) return Number(stated);
  throw new FfxError(`the database has version ${stated}, newer than this ffx's version ${SCHEMA_VERSION}`, {
    path,
    hint: "upgrade ffx",
  });
}
