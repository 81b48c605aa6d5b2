import { explain, FfxError, FREE_SPACE } from "../model/error.ts";

const FAULTS: readonly (readonly [message: RegExp, reason: string, hint: string])[] = [
  [
    /not a database|malformed/,
    "it is damaged, or no database",
    "restore a backup or move it away, or check --database-file",
  ],
  [/is locked/, "another program keeps the database locked", "close that program and try again"],
  [/readonly database/, "the database is read-only", "check the permissions of the file and its folder"],
  [/unable to open/, "cannot open it as a database", "check the path and the permissions"],
  [/disk is full/, "the disk is full", FREE_SPACE],
  // SQLite's word also for a disk that has no room for its shared-memory file.
  [/disk I\/O error/, "the disk is failing, or the disk is full", FREE_SPACE],
];

/** Puts SQLite's errors in the user's terms. */
export function explainDatabaseFault(error: unknown, action: string, path: string): FfxError {
  const [, reason, hint] = FAULTS.find(([message]) => message.test(String(error))) ?? [];
  return reason === undefined || error instanceof FfxError
    ? explain(error, action, path)
    : new FfxError(reason, { path, hint, cause: error });
}
