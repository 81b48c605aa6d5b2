/** Parses mkvextract's arguments. An option belongs to the mode before it and to the track after it. */

import { parseArgs } from "node:util";
import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { refuse } from "../../model/error.ts";
import { parseLanguage } from "../../model/language.ts";
import type { Spec } from "../../muxing/extract/request.ts";

type Mode = Spec["mode"];

/** `option` is null for a positional argument. */
interface Word {
  readonly option: string | null;
  readonly value: string;
}

interface Section {
  readonly mode: Mode;
  readonly words: Word[];
}

const MODES: readonly Mode[] = ["tracks", "attachments", "chapters", "tags", "timestamps_v2", "cues", "cuesheet"];
const MODE_OF_OPTION = new Map<string | null, Mode>([
  ["-c", "tracks"],
  ["--raw", "tracks"],
  ["--fullraw", "tracks"],
  ["--cuesheet", "tracks"],
  ["--simple", "chapters"],
  ["--simple-language", "chapters"],
]);
const STDOUT = new Set(["-", "/dev/stdout"]);
const USAGE = `write ffx extract FILE MODE SPEC..., where MODE is ${MODES.join(", ")}`;

/** commander has checked the options, but does not keep their order among the positional arguments. */
function wordsOf(command: CommandUnknownOpts): Word[] {
  const options = Object.fromEntries(command.options.map(({ short, long, required }) => [
    (long ?? short ?? "").replace(/^-+/, ""),
    { type: required ? "string" as const : "boolean" as const, ...short && { short: short.slice(1) } },
  ]));
  const { tokens } = parseArgs({ args: command.parent?.args.slice(1), options, strict: false, tokens: true });
  return tokens.flatMap((token): Word[] => {
    if (token.kind !== "option") return token.kind === "positional" ? [{ option: null, value: token.value }] : [];
    const option = `${token.name.length === 1 ? "-" : "--"}${token.name}`;
    return MODE_OF_OPTION.has(option) ? [{ option, value: token.value ?? "" }] : [];
  });
}

function modeOf({ option, value }: Word): Mode | null {
  const name = value === "timecodes_v2" ? "timestamps_v2" : value;
  return MODES.find((mode) => option === null && mode === name) ?? null;
}

/** Takes `FILE MODE ...` and the older `MODE FILE ...`. */
export function parseExtractWords(command: CommandUnknownOpts): { source: string; specs: Spec[] } {
  const words = wordsOf(command);
  const [first, second] = words.filter(({ option }) => option === null);
  const source = first && modeOf(first) ? second : first;
  if (!source) refuse("no file is given", USAGE);
  const sections: Section[] = [];
  for (const word of words.filter((each) => each !== source)) {
    const [mode, open, owner] = [modeOf(word), sections.at(-1), MODE_OF_OPTION.get(word.option)];
    if (mode) sections.push({ mode, words: [] });
    else if (owner && owner !== open?.mode) {
      refuse(`${word.option} belongs to the mode ${owner}`, "put it after that mode");
    } else if (open) open.words.push(word);
    else refuse(`unknown mode ${JSON.stringify(word.value)}`, USAGE);
  }
  if (sections.length === 0) refuse("no mode is given", USAGE);
  return { source: source.value, specs: sections.flatMap(specsOf) };
}

function specsOf({ mode, words }: Section): Spec[] {
  const operands = words.filter(({ option }) => option === null).map(({ value }) => value);
  if (mode === "chapters" || mode === "tags" || mode === "cuesheet") {
    const [name = "-", extra] = operands;
    if (extra !== undefined || name === "") refuse(`${mode} takes one file name, or none for stdout`, USAGE);
    const target = STDOUT.has(name) ? null : name;
    return [mode === "chapters" ? { mode, target, ...chapterOptions(words) } : { mode, target }];
  }
  if (operands.length === 0) refuse(`${mode} needs something to extract`, `add ID:FILE, as in ${mode} 1:out`);
  if (mode === "tracks") return trackSpecs(words);
  return operands.map((text) => mode === "attachments" ? { mode, ...numbered(text) } : { mode, ...named(text) });
}

function chapterOptions(words: readonly Word[]): { simple: boolean; language: string | null } {
  const simple = words.some(({ option }) => option === "--simple");
  const given = words.findLast(({ option }) => option === "--simple-language")?.value;
  if (given === undefined) return { simple, language: null };
  if (!simple) refuse("--simple-language needs --simple", "add --simple");
  const language = parseLanguage(given) ??
    refuse(`unknown language ${JSON.stringify(given)}`, "use one such as ger or de");
  return { simple, language };
}

function trackSpecs(words: readonly Word[]): Spec[] {
  const specs: Spec[] = [];
  const pending = new Map<string, string>();
  for (const { option, value } of words) {
    if (option !== null) {
      pending.set(option, value);
      continue;
    }
    const raw = pending.has("--fullraw") ? "fullraw" : pending.has("--raw") ? "raw" : null;
    specs.push({
      mode: "tracks",
      ...named(value),
      raw,
      charset: pending.get("-c") ?? null,
      cueSheet: pending.has("--cuesheet"),
    });
    pending.clear();
  }
  for (const option of pending.keys()) refuse(`${option} has no track after it`, "put it before the track's ID:FILE");
  return specs;
}

function numbered(text: string): { id: number; target: string | null } {
  const [, id, target] = /^(\d{1,9})(?::(.*))?$/s.exec(text) ??
    refuse(`${JSON.stringify(text)} is neither ID:FILE nor a mode`, USAGE);
  return { id: Number(id), target: target || null };
}

function named(text: string): { id: number; target: string } {
  const { id, target } = numbered(text);
  if (target !== null && !STDOUT.has(target)) return { id, target };
  return refuse(
    `${JSON.stringify(text)} has no output file`,
    `write ${id}:FILE; only chapters, tags and cuesheet go to stdout`,
  );
}
