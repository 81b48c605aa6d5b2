import { candidatesFor } from "../commands/completions/candidates.ts";
import type { Invocation } from "../commands/program/invocation.ts";
import { nextWord } from "../commands/program/next-word.ts";
import { loadProgram } from "../commands/program/program.ts";
import type { Completer } from "../ui/line-editor.ts";
import { entriesFor } from "./files.ts";
import { escapeWord, scanWords } from "./words.ts";

/** `builtIns` are the shell's own commands. */
export function completerOf({ config }: Pick<Invocation, "config">, builtIns: readonly string[]): Completer {
  return async (line) => {
    const words = scanWords(line);
    const last = words.at(-1);
    const { text, raw, open } = last && line.endsWith(last.raw)
      ? words.pop() ?? last
      : { text: "", raw: "", open: null };
    const before = words.map((word) => word.text).filter((word, at) => at > 0 || !["ffx", "help"].includes(word));
    const next = await nextWord(before, loadProgram);
    const isOption = text.startsWith("-");
    const isPath = !isOption && next.value === "path";
    const names = isOption ? next.options : isPath ? entriesFor(text).names : [
      ...await candidatesFor(next, text, () => config),
      ...words.length === 0 ? builtIns : [],
    ];
    // Only the last name of a path is listed and replaced.
    const [start, replaced] = [text, raw].map((each) => isPath ? each.replace(/^.*\//s, "") : each) as [string, string];
    const found = startingWith(names.filter((name) => !/\p{Cc}/u.test(name)), start);
    const quote = open === "\\" ? null : open;
    const opening = quote !== null && scanWords(replaced).at(-1)?.open === quote ? quote : "";
    const ending = (name: string): string => found.length > 1 || name.endsWith("/") ? "" : `${quote ?? ""} `;
    return [found.map((name) => opening + escapeWord(name, quote) + ending(name)), replaced];
  };
}

/** Ignores letter case, unless some names match with the exact case. */
function startingWith(names: readonly string[], start: string): string[] {
  const loose = [...new Set(names)].filter((name) => name.toLowerCase().startsWith(start.toLowerCase()));
  const exact = loose.filter((name) => name.startsWith(start));
  return exact.length > 0 ? exact : loose;
}
