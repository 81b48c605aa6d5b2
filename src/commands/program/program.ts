import { Command, CommanderError, type CommandUnknownOpts } from "@commander-js/extra-typings";
import { explain } from "../../model/error.ts";
import { endsQuietly, isCancellation } from "../../ui/interruption.ts";
import { label } from "../../ui/labels.ts";
import { isTerminal, notice, outputClosed, printError, terminalWidth, write } from "../../ui/terminal.ts";
import { examples } from "./examples.ts";
import { addGlobalOptions, type Globals } from "./globals.ts";
import type { Caller, LoadProgram, Start } from "./invocation.ts";
import { expandOptionFiles } from "./option-files.ts";
import { settleOptionalValues } from "./optional-values.ts";
import { COMMAND_GROUPS, COMMANDS } from "./table.ts";

const EXIT_FAILED = 2;
export const EXIT_INTERRUPTED = 130;
const PIPED_HELP_WIDTH = 80;

/** Parses and runs one command line, prints any error, and returns the exit code. */
export async function runCommandLine(args: readonly string[], caller: Caller): Promise<number> {
  const globals = { ...caller.shellGlobals };
  let code = 0;
  const start: Start = async (work, withoutConfig) => {
    const { openInvocation } = await import("./invocation.ts");
    using invocation = await openInvocation(globals, args, caller).catch(async (error) => {
      if (!withoutConfig) throw error;
      code = await withoutConfig(error, globals.json ?? false);
      return null;
    });
    if (invocation) code = await work(invocation);
  };
  try {
    const program = buildProgram(globals);
    const { named: [command] } = settleOptionalValues(program, args);
    if (!command && hasOnlyOptions(program, args)) return await runCommandLine([...args, "repl"], caller);
    await loadCommands(command ? [command] : [], globals, start);
    const words = await expandOptionFiles(command, args);
    await program.parseAsync(settleOptionalValues(program, words).words, { from: "user" });
    return code;
  } catch (error) {
    return reportFailure(error, caller.signal, globals.debug ?? false);
  }
}

function hasOnlyOptions(program: Command, args: readonly string[]): boolean {
  const { operands, unknown } = program.parseOptions(settleOptionalValues(program, args).words);
  return operands.length + unknown.length === 0 && !args.includes("--");
}

/** The commands have their names and summaries, but no options until they are loaded. */
export function buildProgram(globals: Globals): Command {
  const program = new Command("ffx")
    .description("Fixes the tracks, tags, names and codecs of shows and movies, verifies each change, and can undo it.")
    .addHelpText("after", examples("ffx init ~/media", "ffx check ~/media --fix", "ffx help convert"))
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => write("stdout", text),
      writeErr: (text) => write("stderr", text),
      outputError: (text) => printError(usageMessage(text)),
      // commander would ask node:process, which takes as long to load as Deno takes to start.
      getOutHelpWidth: () => isTerminal("stdout") ? terminalWidth() : PIPED_HELP_WIDTH,
      getOutHasColors: () => false,
    });
  addGlobalOptions(program, globals);
  for (const [task, commands] of Object.entries(COMMAND_GROUPS)) {
    program.commandsGroup(`${task}:`);
    for (const { name, aliases = [], summary } of commands) program.command(name).aliases(aliases).description(summary);
  }
  return program;
}

export async function loadCommands(
  commands: readonly CommandUnknownOpts[],
  globals: Globals,
  start: Start,
): Promise<void> {
  for (const command of commands) {
    const entry = COMMANDS.find(({ name }) => name === command.name());
    (await entry?.load())?.define(command as Command, start, loadProgram);
    addGlobalOptions(command, globals);
    if (command.commands.length > 0 && command.registeredArguments.length === 0) suggestSubcommands(command);
  }
}

export const loadProgram: LoadProgram = async (words) => {
  const program = buildProgram({});
  await loadCommands(settleOptionalValues(program, words).named.slice(0, 1), {}, () => Promise.resolve());
  return program;
};

/** If a command also works alone, as `history` does, commander treats a mistyped subcommand as an argument. */
function suggestSubcommands(command: CommandUnknownOpts): void {
  command.allowExcessArguments().hook("preAction", async (_, acting) => {
    const [word] = command.args;
    if (acting !== command || word === undefined) return;
    const nearest = (await import("fastest-levenshtein")).closest(word, command.commands.map((each) => each.name()));
    command.error(`unknown command '${word}' (Did you mean ${nearest}?)`);
  });
}

function usageMessage(text: string): string {
  const message = text.replace(/^error: /, "").trim().replace(/\n(?=\(Did you mean)/, " ");
  return /[.)]$/.test(message) ? message : `${message}; see --help`;
}

function reportFailure(error: unknown, signal: AbortSignal, debug: boolean): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_FAILED;
  if (signal.aborted || isCancellation(error)) {
    if (!endsQuietly()) notice(label(outputClosed.aborted ? "interrupted.pipe" : "interrupted"));
    return EXIT_INTERRUPTED;
  }
  printError(explain(error, "continue").message);
  if (debug) write("stderr", `${Deno.inspect(error)}\n`);
  return EXIT_FAILED;
}
