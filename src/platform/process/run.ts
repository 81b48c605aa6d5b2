import { setTimeout as delay } from "node:timers/promises";
import { errorCode, explain, RunError } from "../../model/error.ts";

export interface ProcessOptions {
  readonly signal?: AbortSignal;
  readonly env?: Record<string, string>;
  readonly onStart?: (pid: number) => void;
  /** Called for each line as it arrives. Throwing stops the process, and the error is passed on. */
  readonly onStdout?: (line: string) => void;
  /** Takes the place of `onStdout`, for output that is not text. */
  readonly onBytes?: (bytes: Uint8Array) => void;
  readonly onStderr?: (line: string) => void;
}

export interface Exit {
  readonly code: number;
  readonly killedBy: string | null;
}

/** A program that writes without line ends must not fill the memory. */
const MAX_LINE_LENGTH = 1 << 20;
const KILL_AFTER_MS = 1000;
/** Ctrl-C reaches the child and ffx together, and the child may exit before ffx's handler has run. */
const SIGNAL_GRACE_MS = 30;

/** Runs a program without a shell. When `signal` aborts, stops it and throws the signal's reason. */
export async function runProcess([program = "", ...args]: readonly string[], options: ProcessOptions): Promise<Exit> {
  options.signal?.throwIfAborted();
  const child = spawn(program, args, options.env);
  const failure = new AbortController();
  const stopping = options.signal ? AbortSignal.any([options.signal, failure.signal]) : failure.signal;
  const readers = [child.stdout.getReader(), child.stderr.getReader()] as const;
  const onAbort = (): void => {
    // A grandchild could hold the pipes open for ever.
    stop(child).then(() => Promise.allSettled(readers.map((reader) => reader.cancel())));
  };
  stopping.addEventListener("abort", onAbort, { once: true });
  const guarded = <T>(handle?: (output: T) => void) => (output: T): void => {
    try {
      if (!stopping.aborted) handle?.(output);
    } catch (error) {
      failure.abort(error);
    }
  };
  options.onStart?.(child.pid);
  const [status] = await Promise.all([
    child.status,
    options.onBytes
      ? readBytes(readers[0], guarded(options.onBytes))
      : readLines(readers[0], guarded(options.onStdout)),
    readLines(readers[1], guarded(options.onStderr)),
  ]);
  stopping.removeEventListener("abort", onAbort);
  if (!status.success && !stopping.aborted) await delay(SIGNAL_GRACE_MS);
  stopping.throwIfAborted();
  return { code: status.code, killedBy: status.signal };
}

export class MissingProgram extends RunError {}

function spawn(program: string, args: string[], env?: Record<string, string>): Deno.ChildProcess {
  try {
    return new Deno.Command(program, { args, env, stdin: "null", stdout: "piped", stderr: "piped" }).spawn();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound) && errorCode(error) !== "ENOENT") {
      throw explain(error, "run the program", program);
    }
    const name = /ffprobe|ffmpeg/.exec(program.split(/[/\\]/).at(-1) ?? "")?.[0];
    const hint = name
      ? `install ffmpeg, or set FFX_${name.toUpperCase()} to its path`
      : "install it, or check the path";
    throw new MissingProgram(`${program} was not found`, { hint, cause: error });
  }
}

async function stop(child: Deno.ChildProcess): Promise<void> {
  const send = (signal: Deno.Signal): void => {
    try {
      child.kill(signal);
    } catch {
      // It has ended already.
    }
  };
  send("SIGTERM");
  const timer = setTimeout(() => send("SIGKILL"), KILL_AFTER_MS);
  await child.status;
  clearTimeout(timer);
}

async function readBytes(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  onBytes: (bytes: Uint8Array) => void,
): Promise<void> {
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) onBytes(chunk.value);
}

async function readLines(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  onLine: (line: string) => void,
): Promise<void> {
  const decoder = new TextDecoder();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (pending + decoder.decode(chunk.value, { stream: true })).split(/\r\n?|\n/);
    pending = (lines.pop() ?? "").slice(0, MAX_LINE_LENGTH);
    for (const line of lines) if (line !== "") onLine(line);
  }
  if (pending !== "") onLine(pending);
}

/** Quotes a command for a POSIX shell, for logs and dry runs. */
export function commandLine(words: readonly string[]): string {
  return words.map((word) => /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
}
