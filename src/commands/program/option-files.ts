import type { CommandUnknownOpts } from "@commander-js/extra-typings";

const readers = new WeakSet<object>();

/** Makes a command replace `@options.json` with the arguments in that file, as MKVToolNix's programs do. */
export function acceptOptionFiles(command: CommandUnknownOpts): void {
  readers.add(command);
}

/** Does not expand an option's value, an argument after `--`, or an argument from such a file. */
export async function expandOptionFiles(
  command: CommandUnknownOpts | undefined,
  words: readonly string[],
): Promise<readonly string[]> {
  if (!command || !readers.has(command)) return words;
  const expanded: string[] = [];
  let state: "option" | "value" | "paths" = "option";
  for (const word of words) {
    const isFile: boolean = state === "option" && /^@./.test(word);
    for (
      const each of isFile
        ? (await import("../../formats/mkvtoolnix/option-file.ts")).readOptionFile(word.slice(1))
        : [word]
    ) {
      expanded.push(each);
      if (state === "value") state = "option";
      else if (state === "paths" || each === "--") state = "paths";
      else if (command.options.some(({ short, long, required }) => required && (each === short || each === long))) {
        state = "value";
      }
    }
  }
  return expanded;
}
