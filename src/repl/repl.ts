/** The shell functions that commands can call. `main.ts` passes this to them, so they do not import it. */
import type { Shell } from "../commands/program/invocation.ts";

export const shell: Shell = {
  run: async (invocation, first) => (await import("./shell.ts")).runShell(invocation, first),
  runScript: async (invocation) => (await import("./script.ts")).runScript(invocation),
  browseShows: async (invocation) => (await import("./show-list.ts")).browseShows(invocation),
  browsePolicies: async (invocation) => (await import("./policy-editor.ts")).browsePolicies(invocation),
  inspectFile: async (invocation, path) => (await import("./inspector.ts")).inspectFile(invocation, path),
  editFile: async (invocation, path, flags) => (await import("./file-editor.ts")).editFile(invocation, path, flags),
};
