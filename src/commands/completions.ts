import { Argument, type Command } from "@commander-js/extra-typings";
import { print } from "../ui/terminal.ts";
import { SCRIPTS } from "./completions/scripts.ts";
import { examples } from "./program/examples.ts";
import type { LoadProgram, Start } from "./program/invocation.ts";
import { nextWord } from "./program/next-word.ts";

export function define(command: Command, _: Start, loadProgram: LoadProgram): void {
  command
    .addArgument(new Argument("<SHELL>", "the shell").choices(["bash", "zsh", "fish"]))
    .argument("[WORD...]", "used by the completion scripts: the words after --; the last one is completed")
    .addHelpText(
      "after",
      examples('eval "$(ffx completions bash)"', "ffx completions fish > ~/.config/fish/completions/ffx.fish"),
    )
    .action(async (shell, words) => {
      if (words.length === 0) return print(SCRIPTS[shell]);
      (await complete(words.slice(0, -1), words.at(-1) ?? "", loadProgram)).forEach(print);
    });
}

/** An empty result means that the shell should complete a path. */
async function complete(before: readonly string[], typed: string, loadProgram: LoadProgram): Promise<string[]> {
  if (before.includes("--")) return [];
  const { words, options } = await nextWord(before[0] === "help" ? before.slice(1) : before, loadProgram);
  return (typed.startsWith("-") ? options : words).filter((word) => word.startsWith(typed));
}
