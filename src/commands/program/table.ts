import type { Command } from "@commander-js/extra-typings";
import type { LoadProgram, Start } from "./invocation.ts";

interface CommandEntry {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** A command's code is loaded only when the command is used. */
  readonly load: () => Promise<{ define: (command: Command, start: Start, loadProgram: LoadProgram) => void }>;
}

/** By task, as `ffx --help` lists them. */
export const COMMAND_GROUPS: Readonly<Record<string, readonly CommandEntry[]>> = {
  "Fix a library": [
    { name: "init", summary: "start here: scan a library and set up its policy", load: () => import("../init.ts") },
    { name: "policy", summary: "say what all videos in a folder should look like", load: () => import("../policy.ts") },
    { name: "inspect", summary: "show tracks, tags, chapters and differences", load: () => import("../inspect.ts") },
    {
      name: "check",
      summary: "find or fix files that differ from their policy or pattern",
      load: () => import("../check.ts"),
    },
    {
      name: "report",
      summary: "show a library's contents and problems",
      load: () => import("../report.ts"),
    },
    { name: "verify", summary: "find damaged files", load: () => import("../verify.ts") },
    { name: "rename", summary: "rename files for Jellyfin, Plex or a flat folder", load: () => import("../rename.ts") },
    {
      name: "convert",
      summary: "encode or remux files with the wanted codecs, tracks and name",
      load: () => import("../convert.ts"),
    },
    { name: "watch", summary: "convert or fix new files in a folder", load: () => import("../watch.ts") },
  ],
  "Timing": [
    { name: "sync", summary: "find or fix subtitles that are out of sync", load: () => import("../sync.ts") },
    { name: "dub", summary: "add audio from another release, aligned to the video", load: () => import("../dub.ts") },
  ],
  "Undo and trash": [
    { name: "history", summary: "list past runs, or empty the trash", load: () => import("../history.ts") },
    { name: "undo", summary: "undo the changes of a run", load: () => import("../undo.ts") },
  ],
  "Shows and patterns": [
    { name: "show", summary: "add, list, change, remove and search for shows", load: () => import("../show.ts") },
    { name: "pattern", summary: "add, list, change, remove and test patterns", load: () => import("../pattern.ts") },
    { name: "shift", summary: "add, list and remove episode number shifts", load: () => import("../shift.ts") },
    { name: "answer", summary: "list and correct what --identify remembers", load: () => import("../answer.ts") },
    { name: "export", summary: "write all rules as JSON", load: () => import("../export.ts") },
    { name: "import", summary: "read rules from JSON", load: () => import("../import.ts") },
  ],
  "Work on single files": [
    { name: "edit", summary: "edit headers in place, with mkvpropedit's options", load: () => import("../edit.ts") },
    { name: "mux", summary: "merge or split files, with mkvmerge's options", load: () => import("../mux.ts") },
    {
      name: "extract",
      summary: "extract tracks, chapters and more, with mkvextract's options",
      load: () => import("../extract.ts"),
    },
    { name: "unmux", summary: "extract every track and attachment to a file", load: () => import("../unmux.ts") },
  ],
  "Encoding": [
    { name: "tune", summary: "find the CRF that reaches a target quality score", load: () => import("../tune.ts") },
    { name: "clients", summary: "show what --play-on takes each client to play", load: () => import("../clients.ts") },
    { name: "cropdetect", summary: "find the black borders", load: () => import("../cropdetect.ts") },
    { name: "worker", summary: "encode for other machines", load: () => import("../worker.ts") },
  ],
  "Interactive": [
    { name: "repl", summary: "open the interactive shell, as `ffx` alone does", load: () => import("../repl.ts") },
    { name: "policies", summary: "open the shell at the policy editor", load: () => import("../policies.ts") },
    { name: "shows", summary: "open the shell at the list of shows", load: () => import("../shows.ts") },
  ],
  "ffx itself": [
    {
      name: "setup",
      aliases: ["configure_workstation"],
      summary: "check and set up what ffx needs",
      load: () => import("../setup.ts"),
    },
    { name: "upgrade", aliases: ["self-update"], summary: "update ffx itself", load: () => import("../upgrade.ts") },
    { name: "completions", summary: "print a shell completion script", load: () => import("../completions.ts") },
    { name: "version", summary: "print the version", load: () => import("../version.ts") },
    { name: "help", summary: "show the help of a command", load: () => import("../help.ts") },
  ],
};

export const COMMANDS: readonly CommandEntry[] = Object.values(COMMAND_GROUPS).flat();
