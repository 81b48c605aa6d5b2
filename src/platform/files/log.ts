import { join } from "node:path";

/** The file is moved to `ffx.log.1` at this size, so both together stay within twice that. */
const MAX_LOG_BYTES = 2 << 20;
const MAX_LINE_LENGTH = 8192;

interface Log extends Disposable {
  readonly write: (line: string) => void;
}

/** Opens the file on the first write. A write error is reported once and does not stop the command. */
export function openLog(directory: string, onFailure: (error: unknown, path: string) => void): Log {
  const path = join(directory, "ffx.log");
  const encoder = new TextEncoder();
  let file: Deno.FsFile | null = null;
  let [size, broken] = [0, false];
  const open = (): Deno.FsFile => {
    Deno.mkdirSync(directory, { recursive: true });
    const opened = Deno.openSync(path, { append: true, create: true });
    size = opened.statSync().size;
    if (size < MAX_LOG_BYTES) return opened;
    opened.close();
    Deno.renameSync(path, `${path}.1`);
    return open();
  };
  const close = (): void => {
    file?.close();
    file = null;
  };
  const write = (line: string): void => {
    if (broken) return;
    try {
      if (size >= MAX_LOG_BYTES) close();
      file ??= open();
      size += file.writeSync(
        encoder.encode(`${new Date().toISOString()} [${Deno.pid}] ${line.slice(0, MAX_LINE_LENGTH)}\n`),
      );
    } catch (error) {
      broken = true;
      onFailure(error, path);
    }
  };
  return { write, [Symbol.dispose]: close };
}
