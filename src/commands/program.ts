import { Command, CommanderError, type CommandUnknownOpts } from "@commander-js/extra-typings";
import { explain } from "../model/error.ts";
import { label } from "../ui/labels.ts";
import { notice, outputClosed, printError, write } from "../ui/terminal.ts";
import { addGlobalOptions, type Globals } from "./globals.ts";
import type { Start } from "./invocation.ts";
import { expandOptionFiles } from "./option-files.ts";
import { settleOptionalValues } from "./optional-values.ts";
import { COMMANDS } from "./table.ts";
import { VERSION } from "./version.ts";

const EXIT_FAILED = 2;
const EXIT_INTERRUPTED = 130;

/** Parses and runs one command line, prints whatever goes wrong, and gives the exit code. `inherited` are the shell's options. */
export async function runCommandLine(
  args: readonly string[],
  signal: AbortSignal,
  inherited: Globals = {},
): Promise<number> {
  const globals = { ...inherited };
  let code = 0;
  const start: Start = async (work) => {
    using invocation = await (await import("./invocation.ts")).openInvocation(globals, args, signal);
    code = await work(invocation);
  };
  try {
    const program = buildProgram(globals);
    const { named: [command] } = settleOptionalValues(program, args);
    await loadCommands(command ? [command] : [], globals, start);
    const words = await expandOptionFiles(command, args);
    await program.parseAsync(settleOptionalValues(program, words).words, { from: "user" });
    return code;
  } catch (error) {
    return reportFailure(error, signal, globals.debug ?? false);
  }
}

/** The commands have their names and summaries, but no options until they are loaded. */
export function buildProgram(globals: Globals): Command {
  const program = new Command("ffx")
    .description(
      "Say once what a TV series should look like; ffx brings every episode there, verifies it and can undo it.",
    )
    .version(`ffx ${VERSION}`, "-V, --version", "print the version")
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => write("stdout", text),
      writeErr: (text) => write("stderr", text),
      outputError: (text) => printError(usageMessage(text)),
    });
  addGlobalOptions(program, globals);
  for (const { name, aliases = [], summary } of COMMANDS) program.command(name).aliases(aliases).description(summary);
  return program;
}

export async function loadCommands(
  commands: readonly CommandUnknownOpts[],
  globals: Globals,
  start: Start,
): Promise<void> {
  for (const command of commands) {
    const entry = COMMANDS.find(({ name }) => name === command.name());
    (await entry?.load())?.define(command as Command, start);
    if (!command.options.some(({ long }) => long === "--version")) {
      command.optionsGroup("Global options:").version(`ffx ${VERSION}`, "--version", "print the version");
    }
    addGlobalOptions(command, globals);
  }
}

function usageMessage(text: string): string {
  const message = text.replace(/^error: /, "").trim().replace(/\n(?=\(Did you mean)/, " ");
  return /[.)]$/.test(message) ? message : `${message}; see --help`;
}

function reportFailure(error: unknown, signal: AbortSignal, debug: boolean): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_FAILED;
  if (signal.aborted || (error instanceof DOMException && error.name === "AbortError")) {
    if (!outputClosed.aborted) notice(label("interrupted"));
    return EXIT_INTERRUPTED;
  }
  printError(explain(error, "go on").message);
  if (debug) write("stderr", `${Deno.inspect(error)}\n`);
  return EXIT_FAILED;
}
