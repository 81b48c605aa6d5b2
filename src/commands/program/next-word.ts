import type { CommandUnknownOpts, Option } from "@commander-js/extra-typings";
import { AUDIO_CODECS } from "../../model/encoders.ts";
import { DEVICES } from "../../model/hardware.ts";
import { DROP_KINDS, optionName, POLICY_SETTINGS } from "../../model/rules/policy.ts";
import type { LoadProgram } from "./invocation.ts";
import { settleOptionalValues } from "./optional-values.ts";

/** What the command line's grammar allows after some words. */
export interface NextWord {
  /** Commands, or the values that an option lists. */
  readonly words: readonly string[];
  readonly options: readonly string[];
  readonly value: "show" | "path" | "language" | "client" | "encoder" | null;
  /** The value is a list with commas. */
  readonly isList?: boolean;
}

/** Values that an option's placeholder does not list. */
const VALUES: Readonly<Record<string, readonly string[]>> = {
  "--audio-encoder": AUDIO_CODECS,
  "--video-encoder": ["copy"],
  "--shrink": ["none"],
  "--hardware": ["auto", ...DEVICES],
  "--drop": DROP_KINDS,
  "--unset": POLICY_SETTINGS.map(optionName),
  "--keep-audio": ["original", "und", "all"],
  "--keep-subtitles": ["original", "und", "all", "none"],
  "--prefer-audio": ["original"],
};

export async function nextWord(words: readonly string[], loadProgram: LoadProgram): Promise<NextWord> {
  const program = await loadProgram(words);
  const { named, words: settled } = settleOptionalValues(program, words);
  const command = named.at(-1) ?? program;
  const pending = valueOption(command, words.at(-1));
  if (pending) return { ...valuesOf(pending), options: [] };
  const help = command.createHelp();
  const name = settled.findIndex((word) => word === command.name() || command.aliases().includes(word));
  const position = settled.filter((word, at) => at > name && word[0] !== "-" && !valueOption(command, settled[at - 1]));
  const argument = command.registeredArguments.find(({ variadic }, at) => variadic || at === position.length);
  return {
    words: [...help.visibleCommands(command).map((each) => each.name()), ...argument?.argChoices ?? []],
    options: help.visibleOptions(command).flatMap(({ long }) => long ?? []),
    value: valueOf(argument?.name() ?? ""),
  };
}

function valueOption({ options }: CommandUnknownOpts, word: string | undefined): Option | undefined {
  return options.find(({ short, long, required }) => required && word !== undefined && [short, long].includes(word));
}

function valuesOf({ flags, long, argChoices }: Option): Omit<NextWord, "options"> {
  const placeholder = /<(.*)>/.exec(flags)?.[1] ?? "";
  return {
    words: argChoices ?? VALUES[long ?? ""] ?? placeholder.split("|").filter((each) => /^[a-z][a-z\d-]*$/.test(each)),
    value: valueOf(placeholder),
    isList: placeholder.endsWith(",..."),
  };
}

function valueOf(placeholder: string): NextWord["value"] {
  if (placeholder === "SHOW") return "show";
  if (placeholder === "ENCODER") return "encoder";
  if (placeholder.startsWith("CLIENT")) return "client";
  if (placeholder.startsWith("LANG")) return "language";
  return /^(PATH|FILE|DIR|OUT|OLD|NEW|NAME|WORD)/.test(placeholder) ? "path" : null;
}
