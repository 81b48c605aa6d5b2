import type { DatabaseSync } from "node:sqlite";
import type { MigrationStep } from "./step.ts";
import { columnsOf } from "./tables.ts";

const NEW_COLUMNS = [
  ["shifted_seasons", "pattern_id", "INTEGER REFERENCES patterns (id) ON DELETE CASCADE"],
  ["shows", "quality", "INTEGER DEFAULT 0"],
  ["shows", "notes", "TEXT DEFAULT ''"],
] as const;

export const from2To3: MigrationStep = {
  from: 2,
  summary: "let patterns own shifts, and give shows a quality and notes",
  run(database: DatabaseSync): string[] {
    for (const [table, column, definition] of NEW_COLUMNS) {
      if (columnsOf(database, table).includes(column)) continue;
      database.exec(`ALTER TABLE ${table} ADD COLUMN ${column} ${definition}`);
    }
    return [];
  },
};
