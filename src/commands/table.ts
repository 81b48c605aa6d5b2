import type { Command } from "@commander-js/extra-typings";
import type { Start } from "./invocation.ts";

export interface CommandEntry {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** A command's code is loaded only when it is named. */
  readonly load: () => Promise<{ define: (command: Command, start: Start) => void }>;
}

export const COMMANDS: readonly CommandEntry[] = [
  {
    name: "convert",
    summary: "write each file anew, with the wanted codecs, tracks and name",
    load: () => import("./convert.ts"),
  },
  { name: "inspect", summary: "show tracks, tags, chapters and differences", load: () => import("./inspect.ts") },
  { name: "check", summary: "list or mend what differs from the patterns", load: () => import("./check.ts") },
  { name: "edit", summary: "change headers in place, in mkvpropedit's words", load: () => import("./edit.ts") },
  { name: "rename", summary: "give files their library names", load: () => import("./rename.ts") },
  { name: "cropdetect", summary: "find the black borders", load: () => import("./cropdetect.ts") },
  { name: "show", summary: "add, list, change, remove and search for shows", load: () => import("./show.ts") },
  { name: "pattern", summary: "learn, list, change, remove and test patterns", load: () => import("./pattern.ts") },
  { name: "shift", summary: "add, list and remove numbering shifts", load: () => import("./shift.ts") },
  { name: "export", summary: "write all rules as JSON", load: () => import("./export.ts") },
  { name: "import", summary: "read rules from JSON", load: () => import("./import.ts") },
  { name: "history", summary: "list past runs, or empty the trash", load: () => import("./history.ts") },
  { name: "undo", summary: "take a run back", load: () => import("./undo.ts") },
];
