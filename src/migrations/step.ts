import type { DatabaseSync } from "node:sqlite";

/** Migrates the schema from one version to the next. */
export interface MigrationStep {
  readonly from: number;
  readonly summary: string;
  /** Runs inside a transaction. Returns notes for the user to review. */
  readonly run: (database: DatabaseSync) => readonly string[];
}
