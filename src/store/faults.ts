import { explain, FfxError, FREE_SPACE } from "../model/error.ts";

const RESTORE_HINT = "restore a backup, move the file away, or check --database-file";
const FAULTS: readonly (readonly [message: RegExp, reason: string, hint: string])[] = [
  [/not a database|malformed/, "the file is damaged or not a database", RESTORE_HINT],
  [/is locked/, "another program keeps the database locked", "close that program and try again"],
  [/readonly database/, "the database is read-only", "check the permissions of the file and its folder"],
  [/unable to open/, "cannot open the file as a database", "check the path and the permissions"],
  [/disk is full/, "the disk is full", FREE_SPACE],
  // SQLite also reports this if the disk has no space for its shared-memory file.
  [/disk I\/O error/, "the disk is failing, or the disk is full", FREE_SPACE],
];

/** Turns a SQLite error into a message that the user can act on. */
export function explainDatabaseFault(error: unknown, action: string, path: string): FfxError {
  const [, reason, hint] = FAULTS.find(([message]) => message.test(String(error))) ?? [];
  return reason === undefined || error instanceof FfxError
    ? explain(error, action, path)
    : new FfxError(reason, { path, hint, cause: error });
}
