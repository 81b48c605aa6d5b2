/** commander uses any next argument as an optional value, even a path. Here only a valid value is used. */
import type { CommandUnknownOpts, Option } from "@commander-js/extra-typings";

const optionalValues = new WeakMap<object, { readonly accepts: RegExp; readonly bare: string }>();

/** `bare` is the value that is used if the option is given without one. */
export function withOptionalValue<T extends object>(option: T, accepts: RegExp, bare: string): T {
  optionalValues.set(option, { accepts, bare });
  return option;
}

/** Rewrites each such option as `--name=value`, and returns the commands in the arguments, outermost first. */
export function settleOptionalValues(
  root: CommandUnknownOpts,
  words: readonly string[],
): { words: string[]; named: CommandUnknownOpts[] } {
  const [settled, named]: [string[], CommandUnknownOpts[]] = [[], []];
  for (let at = 0; at < words.length; at++) {
    const [word = "", next] = [words[at], words[at + 1]];
    if (word === "--") return { words: [...settled, ...words.slice(at)], named };
    const command = named.at(-1) ?? root;
    const option: Option | undefined = command.options.find(({ short, long }) => word === short || word === long);
    const optional = option && optionalValues.get(option);
    if (optional) {
      const given = next !== undefined && optional.accepts.test(next);
      settled.push(`${option.long}=${given ? words[++at] : optional.bare}`);
    } else if (option?.required && next !== undefined) {
      settled.push(word, words[++at] ?? "");
    } else {
      settled.push(word);
      named.push(...command.commands.filter((each) => each.name() === word || each.aliases().includes(word)));
    }
  }
  return { words: settled, named };
}
