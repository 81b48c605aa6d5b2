import process from "node:process";
import { type CompleterResult, createInterface } from "node:readline";
import { openKeyboard } from "./keyboard.ts";
import { write } from "./terminal.ts";

/** Returns the candidates, and the end of the line that they would replace. */
export type Completer = (line: string) => Promise<CompleterResult>;

/** One line from the terminal: empty after Ctrl-C, and null after Ctrl-D. `history` starts with the oldest line. */
export async function readLine(
  prompt: string,
  history: readonly string[],
  complete: Completer,
): Promise<string | null> {
  using keyboard = openKeyboard();
  const editor = createInterface({
    input: keyboard.input,
    output: process.stderr,
    terminal: true,
    prompt,
    history: history.toReversed(),
    historySize: history.length + 1,
    completer: (line: string, done: (error: null, result: CompleterResult) => void): void => {
      // If completion fails, the command reports the error when it is run.
      complete(line).catch((): CompleterResult => [[], line]).then((result) => done(null, result));
    },
  });
  return await new Promise((resolve) => {
    const finish = (line: string | null, echo: string): void => {
      resolve(line);
      editor.off("close", leave).close();
      write("stderr", echo);
    };
    const leave = (): void => finish(null, "\n");
    editor.on("line", (line) => finish(line, "")).on("close", leave).on("SIGINT", () => {
      editor.write(null, { name: "end" });
      finish("", "^C\n");
    }).prompt();
  });
}
