import type { DatabaseSync } from "node:sqlite";

/** Takes the schema from one version to the next. */
export interface MigrationStep {
  readonly from: number;
  readonly summary: string;
  /** Runs inside a transaction, and gives what the user should look at afterwards. */
  readonly run: (database: DatabaseSync) => readonly string[];
}
