/** Every editor is a menu that is redrawn after each action. */

import type { Invocation } from "../commands/program/invocation.ts";
import { explain } from "../model/error.ts";
import type { Choice } from "../ui/choices.ts";
import { claimInterrupt, ending, isCancellation } from "../ui/interruption.ts";
import { label } from "../ui/labels.ts";
import { pick } from "../ui/prompts.ts";
import { notice, printError, write } from "../ui/terminal.ts";

/** An action's result that closes its menu. */
export const CLOSE = Symbol("close");

export interface Item extends Omit<Choice<unknown>, "value"> {
  readonly run: () => unknown;
}

export interface Screen {
  readonly title: string;
  /** Shown above the items. Must already be escaped with `safe`. */
  readonly lines?: readonly string[];
  readonly items: readonly Item[];
  /** Called before the user leaves; the menu stays open unless this returns `CLOSE`. */
  readonly leave?: () => unknown;
}

/** A cancelled or failed action returns to the menu. A null screen closes it. `name` is for `--debug`. */
export async function runMenu(
  { debug, log }: Invocation,
  name: string,
  draw: () => Screen | null | Promise<Screen | null>,
): Promise<void> {
  using _betweenQuestions = claimInterrupt();
  if (debug) log(`editor: ${name}`);
  let last = { label: "", position: 0 };
  for (let screen = await draw(); screen !== null; screen = await draw()) {
    const { title, lines, leave = (): unknown => CLOSE } = screen;
    const back: Item = { label: label("menu.back"), run: leave };
    const items = [...screen.items, back];
    const same = items.findIndex((item) => item.label === last.label);
    const focus = same < 0 ? Math.min(last.position, items.length - 1) : same;
    const choices = items.map((item) => ({ ...item, value: item }));
    const item = await orCancelled(pick({ title: debug ? `${title} [${name}]` : title, lines, choices, focus })) ??
      back;
    last = { label: item.label, position: items.indexOf(item) };
    if (await attempt(item.run, debug) === CLOSE) return;
  }
}

async function attempt(run: () => unknown, debug: boolean): Promise<unknown> {
  try {
    return await orCancelled(Promise.try(run));
  } catch (error) {
    ending.throwIfAborted();
    printError(explain(error, "continue").message);
    if (debug) write("stderr", `${Deno.inspect(error)}\n`);
  }
}

/** Null if the user cancels the question. */
export async function orCancelled<T>(answer: Promise<T>): Promise<T | null> {
  try {
    return await answer;
  } catch (error) {
    if (ending.aborted || !isCancellation(error)) throw error;
    return null;
  }
}

/** Runs slow work. Ctrl-C stops only that work, not the shell. */
export async function runCancellable<T>(
  invocation: Invocation,
  work: (invocation: Invocation) => Promise<T>,
): Promise<T> {
  using claim = claimInterrupt();
  try {
    return await work({ ...invocation, signal: claim.signal });
  } catch (error) {
    if (claim.signal.aborted && !ending.aborted) notice(label("interrupted"));
    claim.signal.throwIfAborted();
    throw error;
  }
}

/** Asks whether to save or discard unsaved changes. Cancelling this question keeps the draft. */
export async function askBeforeLeaving(saveLabel: string, save: () => unknown): Promise<unknown> {
  const choices: Choice<() => unknown>[] = [
    { label: label("menu.stay"), value: () => null },
    { label: saveLabel, value: save },
    { label: label("menu.discard"), value: () => CLOSE },
  ];
  return await (await pick({ title: label("menu.unsaved"), choices }))();
}

export function grouped(items: readonly Item[]): Item[] {
  return items.map((item, at) => ({ ...item, startsGroup: at === 0 }));
}

export function titleOf(...parts: readonly string[]): string {
  return parts.join(" › ");
}
