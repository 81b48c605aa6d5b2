/** Access to the rules for all commands and the shell. SQLite is loaded only if there is a database. */
import type { Answer } from "../../model/rules/answer.ts";
import type { Policy } from "../../model/rules/policy.ts";
import type { Show } from "../../model/rules/rules.ts";
import { fileExists } from "../../platform/files/identity.ts";
import type { Change, Edit, OtherEdits, PolicyEdit, RulesStore } from "../../store/rules.ts";
import { label } from "../../ui/labels.ts";
import { notice } from "../../ui/terminal.ts";
import type { Invocation } from "../program/invocation.ts";
import { requireConsent } from "../running/confirm.ts";

type Access = Pick<Invocation, "config" | "dryRun" | "yes">;

/** Cached so that a dry run reports the skipped migration only once. */
const dryRunStores = new WeakMap<Access, RulesStore>();

/** All shows by ID, with their patterns and shifts. Creates nothing. */
export async function readShows(invocation: Access): Promise<readonly Show[]> {
  return exists(invocation.config.databasePath) ? (await openStore(invocation, false)).read() : [];
}

export async function readPolicies(invocation: Access): Promise<readonly Policy[]> {
  return exists(invocation.config.databasePath) ? (await openStore(invocation, false)).readPolicies() : [];
}

export async function readAnswers(invocation: Access): Promise<readonly Answer[]> {
  return exists(invocation.config.databasePath) ? (await openStore(invocation, false)).readAnswers() : [];
}

export async function changePolicies(invocation: Access, edit: PolicyEdit): Promise<Change["policies"]> {
  return (await changeShows(invocation, (shows) => shows, { policies: edit })).policies;
}

/** Validates and saves an edit in one transaction. A dry run returns the same result and saves nothing. */
export async function changeShows(invocation: Access, edit: Edit, others?: OtherEdits): Promise<Change> {
  const path = invocation.config.databasePath;
  if (exists(path)) return (await openStore(invocation, true)).change(edit, others);
  const { fileStore, scratchStore } = await import("../../store/rules.ts");
  // Try the edit in memory first, so that an invalid or empty edit does not create a database.
  const trial = scratchStore(path, null).change(edit, others);
  const isEmpty = trial.after.length + trial.policies.after.length + trial.answers.length === 0;
  return invocation.dryRun || isEmpty ? trial : fileStore(path).change(edit, others);
}

function exists(path: string): boolean {
  return fileExists(path, "read the database");
}

async function openStore(invocation: Access, writes: boolean): Promise<RulesStore> {
  const { config: { databasePath: path }, dryRun } = invocation;
  const { fileStore, imageOf, scratchStore, storedVersion } = await import("../../store/rules.ts");
  const { OLDEST_READABLE_VERSION, SCHEMA_VERSION } = await import("../../store/rules-database.ts");
  const version = storedVersion(path) ?? SCHEMA_VERSION;
  if (version >= (writes ? SCHEMA_VERSION : OLDEST_READABLE_VERSION)) {
    return dryRun ? scratchStore(path, imageOf(path)) : fileStore(path);
  }
  const cached = dryRunStores.get(invocation);
  if (cached) return cached;

  const { migrate, migratedImage, stepsFrom } = await import("../../store/rules-migration.ts");
  const steps = stepsFrom(version, path);
  notice(`${path} has version ${version}, and this ffx needs version ${SCHEMA_VERSION}`);
  for (const { from, summary } of steps) notice(`step ${from} to ${from + 1}: ${summary}`);
  if (dryRun) {
    notice("a dry run does not migrate the database; it uses the rules as they would be after the migration");
    const store = scratchStore(path, migratedImage(path, version));
    dryRunStores.set(invocation, store);
    return store;
  }
  // Scripts that were written for version 4 must meet no new question.
  await requireConsent(
    label("rules.migrate"),
    "migrating the database",
    invocation.yes || version >= OLDEST_READABLE_VERSION,
  );
  const { backup, notes } = migrate(path, version);
  notice(`migrated to version ${SCHEMA_VERSION}${backup === null ? " by another run" : `; the backup is ${backup}`}`);
  notes.forEach(notice);
  return fileStore(path);
}
