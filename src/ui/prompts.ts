import process from "node:process";
import * as clack from "@clack/prompts";
import { safe } from "./terminal.ts";

/** The only file that knows the prompt library. Questions go to stderr; Ctrl-C or Escape throws an AbortError. */

export interface Choice<T> {
  readonly value: T;
  readonly label: string;
  readonly hint?: string;
}

const STREAMS = { output: process.stderr };

function answered<T>(answer: T): Exclude<T, symbol> {
  if (clack.isCancel(answer)) throw new DOMException("cancelled", "AbortError");
  return answer as Exclude<T, symbol>;
}

export async function confirm(message: string, initialValue = false): Promise<boolean> {
  return answered(await clack.confirm({ message: safe(message), initialValue, ...STREAMS }));
}

export async function select<T>(message: string, choices: readonly Choice<T>[]): Promise<T> {
  const options = choices.map(({ label, hint }, value) => ({ value, label: safe(label), hint: hint && safe(hint) }));
  return (choices[answered(await clack.select({ message: safe(message), options, ...STREAMS }))] as Choice<T>).value;
}
