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
    summary: "write each file anew: encoded, with the wanted tracks and name",
    load: () => import("./convert.ts"),
  },
  { name: "cropdetect", summary: "find the black borders", load: () => import("./cropdetect.ts") },
];
