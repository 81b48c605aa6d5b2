import { errorCode, FfxError } from "../model/error.ts";
import { withoutPasswords } from "../model/secrets.ts";

const encoder = new TextEncoder();
const lineBuffer = new Uint8Array(16 << 10);
const closing = new AbortController();

/** Aborts when the reader of stdout closes the pipe, as `head` does. */
export const outputClosed: AbortSignal = closing.signal;

/** Lines that are redrawn below the other output, such as progress bars. */
interface Overlay {
  readonly clear: () => void;
}

let overlay: Overlay | null = null;

export function setOverlay(next: Overlay | null): void {
  overlay?.clear();
  overlay = next;
}

export function write(stream: "stdout" | "stderr", text: string): void {
  overlay?.clear();
  writeBytes(stream, encoded(text));
}

/** Valid until the next call. A new buffer for each of a library's lines would keep the garbage collector busy. */
function encoded(text: string): Uint8Array {
  const { read, written } = encoder.encodeInto(text, lineBuffer);
  return read === text.length ? lineBuffer.subarray(0, written) : encoder.encode(text);
}

function writeBytes(stream: "stdout" | "stderr", bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += Deno[stream].writeSync(bytes.subarray(written));
    } catch (error) {
      if (errorCode(error) === "EAGAIN") continue;
      if (stream === "stderr") return;
      if (errorCode(error) !== "EPIPE") throw error;
      return closing.abort();
    }
  }
}

/** Prints a result. Text from users or files must be escaped with `safe` first. */
export function print(line: string): void {
  write("stdout", `${line}\n`);
}

export function printJson(value: unknown): void {
  overlay?.clear();
  const line = `${JSON.stringify(value)}\n`;
  const bytes = encoded(line);
  // Text with as many bytes as characters is ASCII. Finding that out is much faster than the regex.
  const isPlain = bytes.length === line.length && !line.includes("\x7f");
  writeBytes("stdout", isPlain ? bytes : encoded(line.replace(/[\x7f-\x9f]/g, escapeCharacter)));
}

export function notice(text: string): void {
  write("stderr", `${paint("stderr", "dim", "ffx:")} ${safe(text)}\n`);
}

export function printError(text: string): void {
  write("stderr", `${paint("stderr", "red", "ffx: error:")} ${safe(text)}\n`);
}

/** Shows control characters instead of letting the terminal obey them, and hides passwords. */
export function safe(text: string): string {
  return withoutPasswords(text).replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => character === "\n" ? "\\n" : escapeCharacter(character),
  );
}

function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

const terminals: { stdout?: boolean; stderr?: boolean } = {};

/** Whether a stream may get colour and redrawn lines. */
export function isTerminal(stream: "stdout" | "stderr"): boolean {
  return terminals[stream] ??= Deno[stream].isTerminal() && Deno.env.get("TERM") !== "dumb";
}

export function canAsk(): boolean {
  return Deno.stdin.isTerminal() && Deno.stderr.isTerminal();
}

export function requireTerminal(what: string, hint: string): void {
  if (!canAsk()) throw new FfxError(`${what} needs a terminal`, { hint });
}

export function terminalSize(): { columns: number; rows: number } {
  try {
    const { columns, rows } = Deno.consoleSize();
    return { columns: columns || 80, rows: rows || 24 };
  } catch {
    return { columns: 80, rows: 24 };
  }
}

export function terminalWidth(): number {
  return terminalSize().columns;
}

export type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";

export function paint(stream: "stdout" | "stderr", style: Style, text: string): string {
  if (Deno.noColor || !isTerminal(stream)) return text;
  return globalThis.process.getBuiltinModule("node:util").styleText(style, text, { validateStream: false });
}
