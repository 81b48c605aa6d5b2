import { Argument, type Command } from "@commander-js/extra-typings";
import { type Config, loadConfig } from "../platform/config/config.ts";
import { print } from "../ui/terminal.ts";
import { candidatesFor } from "./completions/candidates.ts";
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
  const next = await nextWord(before[0] === "help" ? before.slice(1) : before, loadProgram);
  const words = typed.startsWith("-") ? next.options : await candidatesFor(next, typed, () => configIn(before));
  return words.filter((word) => word.startsWith(typed));
}

/** The line may name another configuration or database. */
async function configIn(words: readonly string[]): Promise<Config> {
  const given = (flag: string): string | null => words.find((_, at) => words[at - 1] === flag) ?? null;
  const { config } = await loadConfig(given("--config"));
  return { ...config, databasePath: given("--database-file") ?? config.databasePath };
}
