/**
 * The only file that knows the prompt library. Questions go to stderr; Escape, Ctrl-C and Ctrl-D throw an AbortError.
 * The frames are drawn here because the library's own have English words in them and stay on the screen.
 */

import process from "node:process";
import { stripVTControlCharacters } from "node:util";
import { isCancel, MultiSelectPrompt, type Prompt, TextPrompt } from "@clack/core";
import { limitOptions, S_BAR, S_BAR_END, S_RADIO_ACTIVE, S_STEP_ACTIVE, S_STEP_SUBMIT } from "@clack/prompts";
import type { LabelKey } from "./catalogs/en.ts";
import { type Choice, choiceLayout, searchChoices } from "./choices.ts";
import { openKeyboard } from "./keyboard.ts";
import { label } from "./labels.ts";
import { paint, safe, terminalSize, write } from "./terminal.ts";
import { truncate, widthOf } from "./width.ts";

interface ListQuestion<T> {
  readonly title: string;
  /** Shown above the choices. Must already be escaped with `safe`. */
  readonly lines?: readonly string[];
  /** A list is filtered by the typed text. A function gets that text instead. */
  readonly choices: readonly Choice<T>[] | ((text: string) => readonly Choice<T>[]);
  /** The cursor's first position. */
  readonly focus?: number;
  readonly text?: string;
}

interface TextQuestion {
  readonly title: string;
  readonly text?: string;
  /** Redrawn below the text after each key. Must already be escaped with `safe`. */
  readonly lines?: (text: string) => readonly string[];
  /** Returns why the text is not a valid answer, or null. */
  readonly problem?: (text: string) => string | null;
}

const BAR_WIDTH = 2;
const MARK_WIDTH = 2;
/** The line of key hints, and the line that the cursor moves to when the question ends. */
const FOOT_ROWS = 2;

/** The number of terminal columns available for a choice. */
export function choiceWidth(): number {
  return terminalSize().columns - BAR_WIDTH - MARK_WIDTH - 1;
}

/** Leaves the question and its answer on the screen. */
export async function confirm(message: string, initialValue = false): Promise<boolean> {
  const choices = [{ value: true, label: label("yes"), keywords: "yes" }, { value: false, label: label("no") }];
  return await select(message, choices, initialValue ? 0 : 1);
}

/** Leaves the question and its answer on the screen. */
export async function select<T>(message: string, choices: readonly Choice<T>[], focus = 0): Promise<T> {
  const boxed = choices.map((choice) => ({ ...choice, value: choice }));
  const chosen = await pick({ title: message, choices: boxed, focus });
  write("stderr", `${paint("stderr", "green", S_STEP_SUBMIT)} ${safe(message)} ${safe(chosen.label)}\n`);
  return chosen.value;
}

export async function pick<T>({ title, lines = [], choices, focus = 0, text = "" }: ListQuestion<T>): Promise<T> {
  const isTyped = typeof choices === "function";
  const find = (wanted: string): readonly Choice<T>[] => isTyped ? choices(wanted) : searchChoices(choices, wanted);
  let [searched, found, cursor] = [text, find(text), focus];
  await ask((streams) => {
    const prompt = new LinePrompt({
      ...streams,
      initialUserInput: text,
      render: (): string => {
        const above = [...isTyped ? [inputLine(prompt)] : [], ...fitted(lines)];
        const below = isTyped || searched === "" ? [] : [`${label("prompt.search")} ${inputLine(prompt)}`];
        const list = listLines(found, cursor, rowsOf([title, ...above, ...below]));
        return frame(prompt, title, [...above, ...list, ...below], isTyped ? "keys.typed" : "keys.list");
      },
    }, () => cursor < found.length);
    prompt.on("userInput", (wanted) => {
      if (wanted !== searched) [searched, found, cursor] = [wanted, find(wanted), 0];
    });
    prompt.on("key", (_, { name = "" }) => cursor = moved(cursor, name, found.length));
    return prompt;
  });
  return (found[cursor] as Choice<T>).value;
}

export async function pickSeveral<T>(title: string, choices: readonly Choice<T>[], set: readonly T[]): Promise<T[]> {
  return await ask((streams) => {
    const prompt: MultiSelectPrompt<Choice<T>> = new MultiSelectPrompt({
      ...streams,
      options: [...choices],
      initialValues: [...set],
      render(): string {
        const ticked = choices.map((each) => ({
          ...each,
          label: `[${this.value?.includes(each.value) ? "x" : " "}] ${each.label}`,
        }));
        return frame(this, title, listLines(ticked, this.cursor, rowsOf([title])), "keys.several");
      },
    });
    return prompt;
  }) ?? [];
}

export async function askText({ title, text = "", lines, problem }: TextQuestion): Promise<string> {
  let entered: string | null = null;
  const accepts = (answer: string): boolean => {
    entered = answer;
    return !problem?.(answer);
  };
  return await ask((streams) => {
    const prompt: LinePrompt = new LinePrompt({
      ...streams,
      initialUserInput: text,
      render: (): string => {
        const refusal = entered === prompt.userInput && problem?.(entered);
        const said = refusal ? [paint("stderr", "yellow", `! ${safe(refusal)}`)] : [];
        const top = [inputLine(prompt), ...said];
        const room = terminalSize().rows - FOOT_ROWS - rowsOf([title, ...top]);
        return frame(prompt, title, [...top, ...fitted(lines?.(prompt.userInput) ?? []).slice(0, room)], "keys.text");
      },
    }, accepts);
    return prompt;
  }) ?? "";
}

/** Enter submits only a text that `accepts` allows. */
class LinePrompt extends TextPrompt {
  constructor(options: ConstructorParameters<typeof TextPrompt>[0], readonly accepts: (text: string) => boolean) {
    super(options);
  }

  protected override _shouldSubmit(): boolean {
    if (this.accepts(this.userInput)) return true;
    // readline has already cleared the line.
    this._setUserInput(this.userInput, true);
    return false;
  }
}

type Streams = Pick<ConstructorParameters<typeof TextPrompt>[0], "input" | "output">;

async function ask<T>(open: (streams: Streams) => Prompt<T>): Promise<T | undefined> {
  using keyboard = openKeyboard();
  const prompt = open({ input: keyboard.input, output: process.stderr });
  prompt.on("key", (_, { ctrl, name }) => {
    if (ctrl && name === "d") prompt.state = "cancel";
  });
  const answer = await prompt.prompt();
  // The library ends the empty last frame with a line break.
  process.stderr.write("\x1b[A");
  if (isCancel(answer)) throw new DOMException("cancelled", "AbortError");
  return answer;
}

function moved(cursor: number, key: string, count: number): number {
  const page = Math.floor(terminalSize().rows / 2);
  const targets: Readonly<Record<string, number>> = {
    up: (cursor + count - 1) % count,
    down: (cursor + 1) % count,
    pageup: cursor - page,
    pagedown: cursor + page,
  };
  return Math.max(0, Math.min(count - 1, targets[key] ?? cursor)) || 0;
}

function frame(
  { state }: Pick<Prompt<unknown>, "state">,
  title: string,
  body: readonly string[],
  keys: LabelKey,
): string {
  if (state === "submit" || state === "cancel") return "";
  const edge = (symbol: string): string => paint("stderr", "cyan", symbol);
  return [
    `${edge(S_STEP_ACTIVE)} ${paint("stderr", "bold", safe(title))}`,
    ...body.map((line) => `${edge(S_BAR)} ${line}`),
    `${edge(S_BAR_END)} ${paint("stderr", "dim", truncate(label(keys), choiceWidth()))}`,
  ].join("\n");
}

/** Indents lines to align with the labels, so that a line can be a table heading. */
function fitted(lines: readonly string[]): string[] {
  return lines.map((line) =>
    " ".repeat(MARK_WIDTH) +
    (widthOf(line) <= choiceWidth() ? line : truncate(stripVTControlCharacters(line), choiceWidth()))
  );
}

function rowsOf(lines: readonly string[]): number {
  return lines.reduce((rows, line) => rows + Math.ceil((widthOf(line) + BAR_WIDTH) / terminalSize().columns), 0);
}

function listLines(choices: readonly Choice<unknown>[], cursor: number, otherRows: number): string[] {
  if (choices.length === 0) return fitted([label("prompt.nothing")]);
  const lineOf = choiceLayout(choices, choiceWidth());
  return limitOptions({
    options: [...choices],
    cursor,
    output: process.stderr,
    rowPadding: otherRows + FOOT_ROWS,
    style: (choice, isActive) =>
      (choice.startsGroup && choice !== choices[0] ? "\n" : "") +
      (isActive ? paint("stderr", "cyan", `${S_RADIO_ACTIVE} ${lineOf(choice)}`) : `  ${lineOf(choice)}`),
  });
}

/** The cursor is in reverse video, which needs no colour. */
function inputLine({ userInput, cursor }: TextPrompt): string {
  const [under = " "] = userInput.slice(cursor);
  const [before, after] = [userInput.slice(0, cursor), userInput.slice(cursor + under.length)];
  return `> ${safe(before)}\x1b[7m${safe(under)}\x1b[27m${safe(after)}`;
}
