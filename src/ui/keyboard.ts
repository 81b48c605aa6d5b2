import process from "node:process";
import { Readable } from "node:stream";
import { claimInterrupt, endProcess } from "./interruption.ts";
import { terminalSize } from "./terminal.ts";

const CTRL_C = "\x03";
/** readline cannot resume after the process is suspended. */
const CTRL_Z = "\x1a";
const STROKE_ENDS = new Set(["\r", "\t", CTRL_C, "\x04"]);

/** Keys that were typed early or pasted wait here for the next reader. */
const typed: string[] = [];

interface Keyboard extends Disposable {
  /** For one readline interface, which pauses it when it is busy or closed. */
  readonly input: Readable;
}

/** Keeps the terminal in raw mode until disposed. A signal is passed on as Ctrl-C, so readers handle only that. */
export function openKeyboard(): Keyboard {
  const { stdin, stderr } = process;
  // A terminal that was never given a size reports 0, and the prompt library would wrap after every character.
  if (stderr.columns === 0) Object.assign(stderr, terminalSize());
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
  // The error listener is never removed, because a closed terminal may report an error at any time.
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

/** Splits the input after each key that may close or pause the reader. */
function strokes(text: string): string[] {
  const pieces = [""];
  for (const character of text.replace(/\r?\n/g, "\r").replaceAll(CTRL_Z, "")) {
    pieces[pieces.length - 1] += character;
    if (STROKE_ENDS.has(character)) pieces.push("");
  }
  return pieces.filter(Boolean);
}
