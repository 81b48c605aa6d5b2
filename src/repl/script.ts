import type { Invocation } from "../commands/program/invocation.ts";
import { MAX_TEXT_BYTES } from "../formats/text/bytes.ts";
import { decodeText } from "../formats/text/text.ts";
import { FfxError } from "../model/error.ts";
import { notice } from "../ui/terminal.ts";
import { runLine } from "./line.ts";

const PATH = "standard input";

/** Runs each line of stdin, even after a failure, and returns the worst exit code. */
export async function runScript(invocation: Invocation): Promise<number> {
  const { signal } = invocation;
  let [number, worst] = [0, 0];
  for await (const line of inputLines(signal)) {
    const code = await runLine(line, invocation, signal, `line ${++number}: `);
    worst = Math.max(worst, code ?? 0);
    if (code === null || signal.aborted) break;
  }
  if (number === 0) notice("no command is given, here or on standard input; see ffx --help");
  return worst;
}

/** Yields lines as they arrive, so that another program can wait for an answer. UTF-16 is read to its end first. */
async function* inputLines(signal: AbortSignal): AsyncGenerator<string> {
  let [pending, size, isWide]: [Uint8Array<ArrayBuffer>[], number, boolean] = [[], 0, false];
  const take = async (): Promise<string[]> => {
    const { text, encoding, guessed } = decodeText(await new Blob(pending).bytes(), { path: PATH });
    if (guessed) notice(`${PATH} is not UTF-8, and is read as ${encoding}`);
    [pending, size] = [[], 0];
    return text.replace(/\n$/, "").split("\n");
  };
  for await (
    const chunk of Deno.stdin.readable.pipeThrough<Uint8Array<ArrayBuffer>>(new TransformStream(), { signal })
  ) {
    pending.push(chunk);
    size += chunk.length;
    isWide ||= chunk.includes(0);
    if (size > MAX_TEXT_BYTES) throw new FfxError("not a script", { path: PATH, hint: "write one command per line" });
    if (!isWide && chunk.at(-1) === 0x0a) yield* await take();
  }
  if (size > 0) yield* await take();
}
