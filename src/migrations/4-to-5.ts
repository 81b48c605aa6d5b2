import type { MigrationStep } from "./step.ts";

/** Also makes a new database's version 5 from `SCHEMA_4`. A pattern for any name has an empty `regex`. */
export const from4To5: MigrationStep = {
  from: 4,
  summary: "add folder policies",
  run: (database) => {
    database.exec("CREATE TABLE policies (folder TEXT PRIMARY KEY, settings TEXT NOT NULL) WITHOUT ROWID");
    return [];
  },
};
