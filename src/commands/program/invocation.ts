import { resolve } from "node:path";
import type { Command } from "@commander-js/extra-typings";
import { explain } from "../../model/error.ts";
import type { Outcome } from "../../model/outcome.ts";
import { wordWithoutPassword } from "../../model/secrets.ts";
import { type Config, loadConfig } from "../../platform/config/config.ts";
import { openLog } from "../../platform/files/log.ts";
import { commandLine } from "../../platform/process/run.ts";
import { setUiLanguage } from "../../ui/labels.ts";
import { notice, safe } from "../../ui/terminal.ts";
import type { SafetyFlags } from "../options/safety.ts";
import type { Globals } from "./globals.ts";

/** The interactive shell and its editors. */
export interface Shell {
  readonly run: (invocation: Invocation, firstLine?: string) => Promise<number>;
  readonly runScript: (invocation: Invocation) => Promise<number>;
  readonly browseShows: (invocation: Invocation) => Promise<void>;
  readonly browsePolicies: (invocation: Invocation) => Promise<void>;
  readonly inspectFile: (invocation: Invocation, path: string) => Promise<void>;
  readonly editFile: (invocation: Invocation, path: string, flags: SafetyFlags) => Promise<number>;
}

/** Where a command line comes from. */
export interface Caller {
  readonly signal: AbortSignal;
  readonly shell: Shell;
  /** The shell's own options, for a line that was typed in the shell or read from a script. */
  readonly shellGlobals?: Globals;
}

/** Builds the program, and loads the options of the command in these arguments. */
export type LoadProgram = (words: readonly string[]) => Promise<Command>;

/** One run of a command: the global options, the configuration and the log. */
export interface Invocation extends Caller, Disposable {
  /** The options as given, so that the shell can pass them to each line. */
  readonly globals: Globals;
  readonly config: Config;
  readonly configPath: string;
  readonly json: boolean;
  readonly dryRun: boolean;
  readonly yes: boolean;
  readonly debug: boolean;
  /** Quoted, so that the user could run it again. */
  readonly commandLine: string;
  readonly log: (line: string) => void;
  /** Set while `watch` runs the command. There is then no user to ask. */
  readonly watch?: { readonly folder: string; readonly finished: (outcome: Outcome) => void };
}

/** Runs a command's work, which returns the exit code. Runs `withoutConfig` instead if the configuration is broken. */
export type Start = (
  work: (invocation: Invocation) => number | Promise<number>,
  withoutConfig?: (error: unknown, json: boolean) => Promise<number>,
) => Promise<void>;

export async function openInvocation(
  globals: Globals,
  words: readonly string[],
  caller: Caller,
): Promise<Invocation> {
  const { json = false, dryRun = false, yes = false, debug = false, verbose = false } = globals;
  const loaded = await loadConfig(globals.config ?? null);
  loaded.warnings.forEach(notice);
  const config: Config = {
    ...loaded.config,
    databasePath: resolve(globals.databaseFile ?? loaded.config.databasePath),
    language: globals.language ?? loaded.config.language,
  };
  setUiLanguage(config.language);
  const file = openLog(config.logDirectory, (error, path) => notice(explain(error, "write the log", path).message));
  const log = (line: string): void => {
    if (!dryRun) file.write(safe(line));
    if (verbose || debug) line.split("\n").forEach((part) => notice(`log: ${part}`));
  };
  const typed = commandLine(["ffx", ...words.map(wordWithoutPassword)]);
  return {
    globals,
    config,
    configPath: loaded.path,
    json,
    dryRun,
    yes,
    debug,
    commandLine: typed,
    ...caller,
    log,
    [Symbol.dispose]: file[Symbol.dispose],
  };
}
