import type { Invocation } from "../commands/program/invocation.ts";
import { runCommandLine } from "../commands/program/program.ts";
import { COMMANDS } from "../commands/program/table.ts";
import { explain } from "../model/error.ts";
import { label, setUiLanguage } from "../ui/labels.ts";
import { print, printError, terminalWidth } from "../ui/terminal.ts";
import { splitWords } from "./words.ts";

export const EXIT_WORDS = ["exit", "quit"];

/** Returns the exit code, or null if the line exits the shell. `place` is the prefix for errors in the line. */
export async function runLine(
  line: string,
  shell: Invocation,
  signal: AbortSignal,
  place = "",
): Promise<number | null> {
  try {
    // The examples in the help start with the program's name.
    const words = splitWords(line).filter((word, at) => at > 0 || word !== "ffx");
    const [first] = words;
    if (first === undefined) return 0;
    if (EXIT_WORDS.includes(first)) return null;
    if (words.length > 1 || !["help", "?"].includes(first)) {
      return await runCommandLine(words, { signal, shell: shell.shell, shellGlobals: shell.globals });
    }
    helpLines().forEach(print);
    return 0;
  } catch (error) {
    printError(place + explain(error, "run the line").message);
    return 2;
  } finally {
    // A line's own --language applies only to that line.
    setUiLanguage(shell.config.language);
  }
}

function helpLines(): string[] {
  const names = COMMANDS.map(({ name }) => name).filter((name) => name !== "repl").sort();
  const width = Math.max(...names.map((name) => name.length)) + 2;
  const perRow = Math.max(1, Math.floor((terminalWidth() - 2) / width));
  const rows = Map.groupBy(names, (_, at) => Math.floor(at / perRow)).values();
  return [
    label("shell.help"),
    "",
    label("shell.commands"),
    ...rows.map((row) => `  ${row.map((name) => name.padEnd(width)).join("")}`.trimEnd()),
    "",
    label("shell.keys"),
  ];
}
