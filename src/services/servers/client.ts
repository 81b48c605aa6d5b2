import { dirname } from "node:path";

/** What ffx does with one media server. Both functions throw an FfxError if the server does not help. */
export interface ServerClient {
  /** Tries the address and the token, and describes what answered. */
  readonly check: () => Promise<string>;
  /** Asks for a scan of these folders of this machine. Returns the number of scans that it asked for. */
  readonly rescan: (folders: readonly string[], notice: (text: string) => void) => Promise<number>;
}

/** The folder itself, and then each folder above it. */
export function foldersUpFrom(folder: string): string[] {
  return folder === dirname(folder) ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}
