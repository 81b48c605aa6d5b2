import process from "node:process";
import { Readable } from "node:stream";
import { claimInterrupt, endProcess } from "./interruption.ts";

const CTRL_C = "\x03";
/** readline cannot take up its work again after a suspension. */
const CTRL_Z = "\x1a";
const STROKE_ENDS = new Set(["\r", "\t", CTRL_C, "\x04"]);

/** What was typed ahead or pasted waits here for the reader that it is meant for. */
const typed: string[] = [];

interface Keyboard extends Disposable {
  /** For one readline interface, which pauses it when it is busy or closed. */
  readonly input: Readable;
}

/** The terminal is in raw mode until this is disposed. A signal arrives as Ctrl-C, so that readers have one way out. */
export function openKeyboard(): Keyboard {
  const { stdin } = process;
  const input = new Readable({ read: (): void => {} }).pause();
  const claim = claimInterrupt();
  let isOpen = true;
  const feed = (): void => {
    while (isOpen && typed.length > 0 && !input.isPaused()) input.emit("data", typed.shift());
  };
  const receive = (text: string): void => {
    typed.push(...strokes(text));
    feed();
  };
  const cancel = (): void => {
    if (isOpen) typed.splice(0, Infinity, CTRL_C);
    feed();
  };
  input.on("resume", feed);
  if (claim.signal.aborted) cancel();
  claim.signal.addEventListener("abort", cancel);
  // The listener for errors stays: a terminal that has gone may report one at any time.
  stdin.setEncoding("utf8").off("error", endProcess).on("error", endProcess).on("end", endProcess).on("data", receive);
  stdin.setRawMode(true).resume();
  return {
    input,
    [Symbol.dispose]: () => {
      isOpen = false;
      claim[Symbol.dispose]();
      stdin.off("data", receive).off("end", endProcess).pause().setRawMode(false);
    },
  };
}

/** Cuts behind each key that may close or pause the reader. */
function strokes(text: string): string[] {
  const pieces = [""];
  for (const character of text.replace(/\r?\n/g, "\r").replaceAll(CTRL_Z, "")) {
    pieces[pieces.length - 1] += character;
    if (STROKE_ENDS.has(character)) pieces.push("");
  }
  return pieces.filter(Boolean);
}
