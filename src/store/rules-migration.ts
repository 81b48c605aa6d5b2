import { dirname } from "node:path";
import type { DatabaseSync } from "node:sqlite";
import type { MigrationStep } from "../migrations/step.ts";
import { STEPS } from "../migrations/steps.ts";
import { explain, FfxError } from "../model/error.ts";
import { accessOf, setAccess } from "../platform/files/access.ts";
import { syncFolder } from "../platform/files/folders.ts";
import { entryAt, orAbsent } from "../platform/files/identity.ts";
import { tryLink } from "../platform/files/move.ts";
import { inTransaction, SCHEMA_VERSION, versionOf, withDatabase } from "./rules-database.ts";
import { imageOf, inMemory } from "./rules.ts";

interface Migrated {
  /** Null if another process migrated the database first. */
  readonly backup: string | null;
  readonly notes: readonly string[];
}

/** Returns the steps from `version` to the current version. Throws if one is missing. */
export function stepsFrom(version: number, path: string): MigrationStep[] {
  return Array.from({ length: SCHEMA_VERSION - version }, (_, at) => {
    const step = STEPS.find(({ from }) => from === version + at);
    if (step) return step;
    throw new FfxError(`there is no migration from database version ${version + at} to ${version + at + 1}`, {
      path,
      hint: "upgrade the database with the program that wrote it, or move it away",
    });
  });
}

export function migrate(path: string, version: number): Migrated {
  let backup: string | null = null;
  const notes = withDatabase(path, (database) =>
    runSteps(database, path, version, () => {
      backup = writeBackup(database.serialize(), path, version);
    }));
  return { backup, notes };
}

/** Migrates a copy in memory and returns its bytes. The file is not changed. */
export function migratedImage(path: string, version: number): Uint8Array {
  using database = inMemory(imageOf(path));
  runSteps(database, path, version, () => {});
  return database.serialize();
}

/** `backUp` runs under the first step's lock, so it saves exactly the state that the migration starts from. */
function runSteps(database: DatabaseSync, path: string, version: number, backUp: () => void): string[] {
  return stepsFrom(version, path).flatMap(({ from, run }) =>
    inTransaction(database, "IMMEDIATE", () => {
      // Another process may have run this step while this one waited for the lock.
      if (versionOf(database, path) !== from) return [];
      if (from === version) backUp();
      try {
        const notes = run(database);
        database.prepare("UPDATE properties SET value = ? WHERE key = 'database_version'").run(String(from + 1));
        return notes;
      } catch (cause) {
        const { reason, hint } = explain(cause, "continue");
        const failure = `the migration to version ${from + 1} failed and was rolled back: ${reason}`;
        throw new FfxError(failure, { path, hint, cause });
      }
    })
  );
}

/** A backup gets its final name only when it is complete. The caller's lock protects the temporary name. */
function writeBackup(image: Uint8Array, path: string, version: number): string {
  const staged = `${path}.backup-in-progress`;
  const backup = freeName(`${path}.v${version}-to-v${SCHEMA_VERSION}`);
  const unstage = (): void => void orAbsent(() => Deno.removeSync(staged));
  try {
    // A killed run's leftover may be a hardlink to its finished backup, so remove it instead of overwriting it.
    unstage();
    Deno.writeFileSync(staged, image, { createNew: true, mode: 0o600 });
    using file = Deno.openSync(staged, { write: true });
    file.syncSync();
    setAccess(staged, accessOf(path));
    if (!tryLink(staged, backup)) Deno.renameSync(staged, backup);
    syncFolder(dirname(path));
    return backup;
  } catch (error) {
    throw explain(error, "write the backup", backup);
  } finally {
    unstage();
  }
}

function freeName(stem: string, attempt = 1): string {
  const name = `${stem}${attempt === 1 ? "" : `.${attempt}`}.bak`;
  return entryAt(name) ? freeName(stem, attempt + 1) : name;
}
