import type { Command } from "@commander-js/extra-typings";
import type { LoadProgram, Start } from "./invocation.ts";

interface CommandEntry {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** A command's code is loaded only when it is named. */
  readonly load: () => Promise<{ define: (command: Command, start: Start, loadProgram: LoadProgram) => void }>;
}

/** By task, as `ffx --help` lists them. */
export const COMMAND_GROUPS: Readonly<Record<string, readonly CommandEntry[]>> = {
  "Fix a library": [
    { name: "inspect", summary: "show tracks, tags, chapters and differences", load: () => import("../inspect.ts") },
    { name: "check", summary: "list or mend what differs from the patterns", load: () => import("../check.ts") },
    { name: "rename", summary: "give files their library names", load: () => import("../rename.ts") },
    {
      name: "convert",
      summary: "write each file anew, with the wanted codecs, tracks and name",
      load: () => import("../convert.ts"),
    },
    { name: "watch", summary: "convert or mend what arrives in a folder", load: () => import("../watch.ts") },
  ],
  "Undo and trash": [
    { name: "history", summary: "list past runs, or empty the trash", load: () => import("../history.ts") },
    { name: "undo", summary: "take a run back", load: () => import("../undo.ts") },
  ],
  "Shows and patterns": [
    { name: "show", summary: "add, list, change, remove and search for shows", load: () => import("../show.ts") },
    { name: "pattern", summary: "learn, list, change, remove and test patterns", load: () => import("../pattern.ts") },
    { name: "shift", summary: "add, list and remove numbering shifts", load: () => import("../shift.ts") },
    { name: "export", summary: "write all rules as JSON", load: () => import("../export.ts") },
    { name: "import", summary: "read rules from JSON", load: () => import("../import.ts") },
  ],
  "Work on single files": [
    { name: "edit", summary: "change headers in place, in mkvpropedit's words", load: () => import("../edit.ts") },
    { name: "mux", summary: "put files together or split one, in mkvmerge's words", load: () => import("../mux.ts") },
    {
      name: "extract",
      summary: "take tracks, chapters and more out, in mkvextract's words",
      load: () => import("../extract.ts"),
    },
    {
      name: "unmux",
      summary: "write every track and attachment into a file of its own",
      load: () => import("../unmux.ts"),
    },
  ],
  "Encoding": [
    { name: "tune", summary: "find the quality number that meets a target", load: () => import("../tune.ts") },
    { name: "cropdetect", summary: "find the black borders", load: () => import("../cropdetect.ts") },
    { name: "worker", summary: "encode for other machines", load: () => import("../worker.ts") },
  ],
  "Interactive": [
    { name: "repl", summary: "open the interactive shell, as `ffx` alone does", load: () => import("../repl.ts") },
    { name: "shows", summary: "open the shell at the list of shows", load: () => import("../shows.ts") },
  ],
  "ffx itself": [
    {
      name: "setup",
      aliases: ["configure_workstation"],
      summary: "check and mend what ffx needs",
      load: () => import("../setup.ts"),
    },
    { name: "upgrade", aliases: ["self-update"], summary: "update ffx itself", load: () => import("../upgrade.ts") },
    {
      name: "completions",
      summary: "print the completion script for a shell",
      load: () => import("../completions.ts"),
    },
    { name: "version", summary: "print the version", load: () => import("../version.ts") },
    { name: "help", summary: "show the help of a command", load: () => import("../help.ts") },
  ],
};

export const COMMANDS: readonly CommandEntry[] = Object.values(COMMAND_GROUPS).flat();
