/** Parses mkvmerge's command line, in which an option applies to the next file. */

import { type CommandUnknownOpts, Option } from "@commander-js/extra-typings";
import { refuse } from "../../model/error.ts";
import type { FileOptions, InputOptions } from "../../model/mux/request.ts";
import type { Draft, MuxOption } from "./draft.ts";
import { ALIASES, GROUPS, REFUSED } from "./options.ts";

export interface MuxWords extends Readonly<Draft["settings"]> {
  readonly inputs: readonly InputOptions[];
}

const OPTIONS = new Map(
  Object.values(GROUPS).flat().flatMap((option) =>
    option.flags.replace(/ <.*/, "").split(", ").map((name) => [name, option] as const)
  ),
);

function optionNamed(word: string): MuxOption | undefined {
  const name = word.replace("colour", "color");
  return OPTIONS.get(ALIASES.get(name) ?? name);
}

function valueNameOf({ flags }: MuxOption): string | null {
  return /<(.*)>$/.exec(flags)?.[1] ?? null;
}

/** commander lists all options in the help, but parses only the global ones. The rest become arguments. */
export function passWordsThrough(command: CommandUnknownOpts): void {
  for (const [group, options] of Object.entries(GROUPS)) {
    for (const { flags, help } of options) {
      command.addOption(new Option(flags, help ?? "").helpGroup(group).hideHelp(help === null) as Option);
    }
  }
  const parseGlobals = command.parseOptions.bind(command);
  command.parseOptions = (words) => {
    const [own, globals]: [string[], string[]] = [[], []];
    for (let at = 0; at < words.length; at++) {
      const word = words[at] === "-V" ? "--version" : words[at]!;
      if (word === "--") return { ...parseGlobals(globals), operands: [...own, ...words.slice(at)] };
      const option = optionNamed(word);
      const global = !option &&
        command.options.find(({ long }) => long && !optionNamed(long) && long === word.split("=")[0]);
      const takesValue = option ? valueNameOf(option) !== null : global && global.required && !word.includes("=");
      (global || word === "-h" || word === "--help" ? globals : own).push(
        word,
        ...takesValue ? words.slice(++at, at + 1) : [],
      );
    }
    return { ...parseGlobals(globals), operands: own };
  };
}

function noFileOptions(): FileOptions {
  return { selections: {}, tracks: [], attachedOnce: [] };
}

export function readMuxWords(words: readonly string[]): MuxWords {
  const draft: Draft = { settings: {}, file: noFileOptions(), attachment: {} };
  const inputs: InputOptions[] = [];
  /** The first option that still needs a file. */
  let waiting: string | null = null;
  let appends = false;
  let bracket: { readonly opener: string; readonly from: number } | null = null;
  const addFile = (path: string): void => {
    const isLater = bracket !== null && inputs.length > bracket.from;
    if (isLater && bracket?.opener === "(") {
      refuse("( A B ), which reads files as one, is not supported", "join them with cat, or append them with +");
    }
    if (appends && inputs.length === 0) refuse("there is no file for + to append to", "write FILE + FILE");
    inputs.push({ ...draft.file, path, appended: appends || isLater });
    [draft.file, waiting, appends] = [noFileOptions(), null, false];
  };
  const rest = words.values();
  for (const word of rest) {
    if (word === "--") rest.forEach(addFile);
    else if (/^-./.test(word)) waiting = readOption(word, rest, draft) ? waiting ?? word : waiting;
    else if (word === "[" || word === "(") {
      if (bracket) refuse(`${word} is inside another bracket`, "close that bracket first");
      bracket = { opener: word, from: inputs.length };
    } else if (word === "]" || word === ")") {
      if (bracket?.opener !== (word === "]" ? "[" : "(")) refuse(`${word} has no opening bracket`, "remove it");
      bracket = null;
    } else {
      // `=` stops mkvmerge from also reading a file's numbered siblings. ffx never does that, so `=` is ignored.
      const [, plus, path] = /^(\+?)=?(.*)$/s.exec(word)!;
      if (plus) [appends, waiting] = [true, waiting ?? "+"];
      if (path) addFile(path);
    }
  }
  if (bracket) refuse(`${bracket.opener} is not closed`, "add the closing bracket as a separate argument");
  if (waiting) refuse(`${waiting} has no file after it`, "put it before the file that it is for");
  if (Object.keys(draft.attachment).length > 0) {
    refuse("an --attachment-… option has no file after it", "put it before --attach-file");
  }
  return { ...draft.settings, inputs };
}

/** Returns whether the option applies to the next file. */
function readOption(word: string, rest: Iterator<string>, draft: Draft): boolean {
  const option = optionNamed(word);
  if (!option) {
    const hint = Object.entries(REFUSED).find(([, names]) => names.split(" ").includes(word))?.[0];
    return refuse(hint ? `${word} is not supported` : `unknown option ${word}`, hint ?? "see ffx mux --help");
  }
  const expected = valueNameOf(option);
  const value: string = expected === null
    ? ""
    : rest.next().value ?? refuse(`${word} needs a value`, `add ${expected}`);
  if (option.read(value, draft)) return option.bindsToFile;
  return refuse(
    `${word} cannot be ${JSON.stringify(value)}`,
    `use ${expected}${option.help ? ` (${option.help})` : ""}`,
  );
}
